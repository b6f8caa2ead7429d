// --add and --remove, in the order given.
import type { Context } from '../../context.ts';
import { isBranchName } from '../../git/refs.ts';
import type { TopicChange } from '../../model/command.ts';
import { isPattern } from '../../model/pattern.ts';
import { isNamed, shortRef, topicId, withPrefix } from '../../model/topic.ts';
import { collecting, Fatal, type Problem } from '../../problem.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { missingRevs } from '../../replay/plan/missing.ts';
import { appendEntry, removeEntries } from '../../sheet/edit.ts';
import { makeEntry } from '../../sheet/print.ts';
import { firstArgument, type Entry, type Sheet } from '../../sheet/syntax.ts';
import { notInSheet } from '../revs/find-topic.ts';
import { revToStore } from '../revs/rev-to-store.ts';

export async function changeTopics(
  context: Context,
  start: Sheet,
  changes: readonly TopicChange[],
  naming: Naming,
): Promise<Sheet> {
  const problems: Problem[] = [];
  let sheet = start;
  for (const { action, rev } of changes) {
    await collecting(problems, async () => {
      sheet = await (action === 'add' ? addTopic : removeTopic)(context, sheet, rev, naming);
    });
  }
  if (problems.length > 0) throw new Fatal(problems);
  return sheet;
}

async function addTopic(
  { repo, listener }: Context,
  sheet: Sheet,
  typed: string,
  naming: Naming,
): Promise<Sheet> {
  const rev = isPattern(typed) ? typed : await revToStore(repo, typed, naming);
  if (rev === undefined || (isPattern(rev) && !isBranchName(rev.replaceAll('*', 'x')))) {
    throw new Fatal(await missingRevs(repo, [withPrefix(naming.prefix, typed)]));
  }
  if (!merges(sheet).some((entry) => shortRef(firstArgument(entry)) === shortRef(rev))) {
    return appendEntry(sheet, makeEntry('merge', [rev]));
  }
  listener.note({ message: `'${typed}' is already in sheet '${sheet.name}'` });
  return sheet;
}

function removeTopic(
  { listener }: Context,
  sheet: Sheet,
  typed: string,
  { prefix }: Naming,
): Sheet {
  const doomed = merges(sheet).filter((entry) => {
    const [rev = '', ...options] = entry.args.map((word) => word.value);
    return isNamed({ id: topicId(rev, options), rev }, typed, prefix);
  });
  if (doomed.length === 0) throw notInSheet(sheet.name, typed, merges(sheet).map(firstArgument));
  const result = removeEntries(sheet, (entry) => doomed.includes(entry));
  const kept = new Set(result.entries.map(({ line }) => line));
  const fixups = sheet.entries.filter(
    ({ keyword, line }) => keyword === 'fixup' && !kept.has(line),
  );
  if (fixups.length > 0) {
    listener.note({
      message: `the fixups of '${typed}' leave the sheet with it`,
      details: fixups.map(({ head }) => head),
    });
  }
  return result;
}

function merges({ entries }: Sheet): Entry[] {
  return entries.filter(({ keyword }) => keyword === 'merge');
}
