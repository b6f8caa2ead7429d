// --drop-fixup: a topic's fixups go, here and, after a push, in every clone.
import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import { nameOf } from '../../model/step.ts';
import { isNamed } from '../../model/topic.ts';
import { Fatal, fatal } from '../../problem.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { removeEntries } from '../../sheet/edit.ts';
import { type Entry, firstArgument, type Sheet } from '../../sheet/syntax.ts';
import type { Fixups } from '../../store/fixups.ts';
import { count, didYouMean, quote, shortId } from '../../wording.ts';
import { findFixups, type FoundFixup } from './list-fixups.ts';
import { sheetsNaming } from './save-fixups.ts';

/** Returns the sheet without their lines. `fixups` is changed in memory. */
export async function dropFixups(
  context: Context,
  sheet: Sheet,
  fixups: Fixups,
  topics: readonly string[],
  naming: Naming,
): Promise<{ sheet: Sheet; notice: Notice }> {
  const { repo, listener } = context;
  const all = await findFixups(repo, fixups, (await outlineSheet(context, sheet, naming)).steps);
  const doomed = new Set<FoundFixup>();
  for (const typed of topics) {
    const isIt = (name: string | undefined): boolean =>
      name !== undefined && isNamed({ id: name, rev: name }, typed, naming.prefix);
    const named = all.filter(
      ({ topic, id, ref }) => isIt(topic) || isIt(fixups.holding(id)?.topic) || typed === ref,
    );
    const own = named.filter(
      ({ step }) => !step || step.sheet === sheet.name || fixups.at(nameOf(step, 'rev')),
    );
    const hints = named.flatMap((each) =>
      own.includes(each)
        ? []
        : `run: git reintegrate --drop-fixup=${quote(typed)} ${quote(each.step?.sheet ?? '')}`,
    );
    const included = {
      message: `'${typed}' has a fixup in an included sheet, which only that sheet can drop`,
      hints: [...new Set(hints)],
    };
    if (own.length === 0) {
      throw hints.length > 0 ? new Fatal(included) : noFixup(sheet.name, typed, all);
    }
    if (hints.length > 0) listener.warn(included);
    for (const each of own) doomed.add(each);
  }

  for (const { id } of doomed) {
    await refuseIfShared(repo, fixups, id);
    fixups.retire(id, 'dropped');
  }
  const lines = [...doomed].flatMap(({ step }) => (step && !step.hasNoSheetLine ? step.line : []));
  const isParkedLine = (entry: Entry): boolean =>
    entry.keyword === '.' &&
    firstArgument(entry)
      .split(/\s+/)
      .some((word) => fixups.hasLost(word));
  const left = removeEntries(sheet, ({ line }) => lines.includes(line));
  return {
    sheet: {
      ...left,
      entries: left.entries.filter((entry) => !isParkedLine(entry) || entry.body.trim() !== ''),
    },
    notice: {
      message: `Dropped ${count(doomed.size, 'fixup')} of ${sheet.name}:`,
      details: [...doomed].map(({ topic, commit }) => `${topic} (was ${shortId(commit)})`),
    },
  };
}

async function refuseIfShared(repo: Repository, fixups: Fixups, commit: Oid): Promise<void> {
  const ref = fixups.holding(commit)?.ref;
  const [other] = ref ? await sheetsNaming(repo, ref, fixups.sheet) : [];
  if (!ref || other === undefined) return;
  throw fatal(
    `sheet '${other}' uses ${ref} too, so nothing was dropped`,
    `run 'git reintegrate --edit ${quote(other)}', and remove that line or write ${shortId(commit)} in place of the ref`,
  );
}

function noFixup(sheet: string, typed: string, all: readonly FoundFixup[]): Fatal {
  return fatal(
    `'${sheet}' has no fixup of '${typed}'`,
    ...didYouMean(
      typed,
      all.map(({ topic }) => topic),
    ),
    `'git reintegrate --fixups ${quote(sheet)}' lists its fixups`,
  );
}
