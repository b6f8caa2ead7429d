// What a change to a sheet means for the fixups that are recorded for it.
import { type Context, silenced } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import { shortRef, topicId, withoutPrefix } from '../../model/topic.ts';
import { unlessBadInput } from '../../problem.ts';
import { isParked } from '../../replay/fixups/of-sheet.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import { isTopicLine, topicIdIn } from '../../replay/instructions/topic-line.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { firstArgument, type Sheet } from '../../sheet/syntax.ts';
import type { Fixups, RecordedFixup } from '../../store/fixups/fixups.ts';
import { quote, shortId } from '../../wording.ts';
import { sheetsNaming } from './save-fixups.ts';

/** The fixups of a topic that --remove took out go with it, unless something still brings the topic. */
export async function retireRemoved(
  context: Context,
  fixups: Fixups,
  { before, after, removed: typed }: Record<'before' | 'after', Sheet> & { removed: string },
): Promise<void> {
  const { settings } = context;
  const removed = topicId(withoutPrefix(settings.prefix, shortRef(typed)));
  if (fixups.all.length === 0) return;
  const left = new Set(topicsWithLines(after));
  // A sheet that cannot be outlined can still lose a line.
  await unlessBadInput(async () => {
    for (const step of (await outlineSheet(silenced(context), after)).steps) {
      left.add(fixupName(step));
    }
  });
  for (const fixup of fixups.all) {
    const isTheirs = fixups.of(removed).includes(fixup) || hasLineFor(before, fixup);
    if (isTheirs && !left.has(fixup.topic) && !hasLineFor(after, fixup)) {
      await retireWithTopic(context.repo, fixups, fixup);
      // One that has a line is named when that is taken out.
      if (hasLineFor(before, fixup) || fixups.at(fixup.ref)) continue;
      context.listener.note({
        message: `a fixup of '${fixup.topic}' leaves with it`,
        hints: [
          `if you add the topic again and want it back, run: git update-ref ${quote(fixup.ref)} ${shortId(fixup.commit)}`,
        ],
      });
    }
  }
}

/** Its ref stays for as long as another sheet names it. */
export async function retireWithTopic(
  repo: Repository,
  fixups: Fixups,
  { ref, commit }: RecordedFixup,
): Promise<void> {
  if ((await sheetsNaming(repo, ref, fixups.sheet)).length === 0) fixups.retire(commit, 'removed');
}

/** A fixup that needs no line would apply although its line was deleted, so the ledger is told. */
export function followLineEdits(fixups: Fixups, before: Sheet, after: Sheet): void {
  for (const fixup of fixups.all) {
    const isDeleted =
      hasLineFor(before, fixup) &&
      !hasLineFor(after, fixup) &&
      topicsWithLines(after).includes(fixup.topic);
    if (isDeleted) fixups.ledger.change(fixup.commit, { state: 'unlisted' });
    if (hasLineFor(after, fixup)) {
      fixups.ledger.change(fixup.commit, { state: 'live', ref: fixup.ref });
    }
  }
}

function hasLineFor(sheet: Sheet, fixup: RecordedFixup): boolean {
  return (
    isParked(sheet, fixup) || sheet.entries.some((entry) => firstArgument(entry) === fixup.ref)
  );
}

function topicsWithLines({ entries }: Sheet): string[] {
  return entries.filter((entry) => isTopicLine(entry) || entry.keyword === 'pick').map(topicIdIn);
}
