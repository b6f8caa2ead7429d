// --reapply is for the reverts that were there when it was written. It stays on its line, and must not
// undo a revert that somebody makes later.

import { type Context, silenced } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { listCommits } from '../../git/rev-list.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import type { Build } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type MergeStep, optionsOf } from '../../model/step.ts';
import { unlessBadInput } from '../../problem.ts';
import type { Entry } from '../../sheet/syntax.ts';
import { lastBuildWith } from '../../store/log-summary.ts';
import { findSheet, sheetAt } from '../../store/sheets.ts';
import { patternBrings } from '../instructions/merge.ts';
import {
  isTopicLine,
  mergeOptionsIn,
  readTopicLine,
  topicIdIn,
} from '../instructions/topic-line.ts';
import { readSheet } from '../plan/read-sheet.ts';

/** Whether the topic went in with that option before `revert` was there, and its line has had it ever since. */
export async function isReapplySpent(
  context: Context,
  { branch }: Build,
  step: MergeStep,
  revert: Oid,
): Promise<boolean> {
  const { repo } = context;
  const record = await lastBuildWith(repo, branch, [identityOf(step)]);
  const line = record?.steps.find(
    (each) => isMerge(each) && each.topic.id === step.topic.id && optionsOf(each).reapply,
  );
  const [then] = await presentCommits(repo, [line && record?.reapplying?.[line.sheet]]);
  const now = line && (await findSheet(repo, line.sheet));
  if (!record || !then || !now || (await isAncestor(repo.git, revert, record.tip))) return false;

  for (const { id } of await listCommits(repo.git, { from: [now.commit], not: [then] })) {
    const bytes = (await sheetAt(repo, id))?.bytes ?? Buffer.alloc(0);
    const { entries = [] } =
      (await unlessBadInput(() => readSheet(silenced(context), line.sheet, bytes))) ?? {};
    const hasIt = (entry: Entry): boolean =>
      isTopicLine(entry) &&
      mergeOptionsIn(entry).reapply === true &&
      (topicIdIn(entry) === step.topic.id || patternBrings(readTopicLine(entry), step.topic.rev));
    if (!entries.some(hasIt)) return false;
  }
  return true;
}
