// The checks that several instructions share.
import type { Context } from '../../context.ts';
import { readCommit } from '../../git/commit-object.ts';
import type { FixupStep, PickStep } from '../../model/step.ts';
import { Fatal } from '../../problem.ts';
import { badEntry, type Entry, firstArgument, sheetLine } from '../../sheet/syntax.ts';

export function checkRev(entry: Entry): void {
  const rev = firstArgument(entry);
  if (rev !== '' && !rev.startsWith('-')) return;
  throw badEntry(
    entry,
    undefined,
    `'${rev}' cannot be the name of a commit`,
    `the name comes right after '${entry.keyword}', before any option`,
  );
}

export async function requireSingleParent(
  { topic, sheet, line }: PickStep | FixupStep,
  { repo }: Context,
): Promise<void> {
  if (!topic.commit || (await readCommit(repo, topic.commit)).parents.length <= 1) return;
  throw new Fatal({
    message: `'${topic.localRev}' is a merge, so it has no one change to take`,
    at: sheetLine(sheet, line),
    hints: ["use 'merge' for it, or name one of its commits"],
  });
}
