// --add and --remove.
import { isBranchName, shortRef, withoutDistance } from '../git/refs.ts';
import { resolveCommit } from '../git/rev-parse.ts';
import { Fatal } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { isPattern } from '../replay/core/pattern.ts';
import { missingRevs } from '../replay/plan/missing.ts';
import { withPrefix } from '../replay/plan/outline.ts';
import { appendEntry, removeEntries } from '../sheet/edit.ts';
import { makeEntry } from '../sheet/print.ts';
import { firstArgument, type Entry, type Sheet } from '../sheet/syntax.ts';
import { didYouMean } from '../wording.ts';

export async function addTopics(
  { repo, listener }: Context,
  sheet: Sheet,
  revs: readonly string[],
  prefix: string,
): Promise<Sheet> {
  const missing: string[] = [];
  let result = sheet;
  for (const rev of revs) {
    const isGood = isPattern(rev)
      ? isBranchName(rev.replaceAll('*', 'x'))
      : !rev.startsWith('-') && (await resolveCommit(repo, withPrefix(prefix, rev)));
    if (!isGood) missing.push(withPrefix(prefix, rev));
    else if (result.entries.some((entry) => merges(entry, rev))) {
      listener.note({ message: `'${rev}' is already in sheet '${sheet.name}'` });
    } else result = appendEntry(result, makeEntry('merge', [rev]));
  }
  if (missing.length > 0) throw new Fatal(await missingRevs(repo, missing));
  return result;
}

export function removeTopics(sheet: Sheet, revs: readonly string[]): Sheet {
  // `topic` also removes `topic~2`, which is how --generate writes a topic that has moved on.
  const matches = (entry: Entry, rev: string): boolean =>
    merges(entry, rev) ||
    (entry.keyword === 'merge' && withoutDistance(firstArgument(entry)) === rev);
  const topics = sheet.entries.filter((entry) => entry.keyword === 'merge').map(firstArgument);
  const problems = revs
    .filter((rev) => !sheet.entries.some((entry) => matches(entry, rev)))
    .map((rev) => ({
      message: `sheet '${sheet.name}' does not merge '${rev}'`,
      hints: [...didYouMean(rev, topics), "'git reintegrate --cat' shows the sheet"],
    }));
  if (problems.length > 0) throw new Fatal(problems);
  return removeEntries(sheet, (entry) => revs.some((rev) => matches(entry, rev)));
}

function merges(entry: Entry, rev: string): boolean {
  const name = firstArgument(entry);
  return (
    entry.keyword === 'merge' && (name === rev || shortRef(name) === rev || name === shortRef(rev))
  );
}
