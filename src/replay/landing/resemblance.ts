// Where ids and patches prove nothing, lines and subjects may still show that two things are the same work.

import { differingPaths } from '../../git/diff-tree.ts';
import { fileAt, linesOf } from '../../git/file-content.ts';
import { isAncestor, mergeBase } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { describeCommits, lineAbove } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { Topic } from '../../model/topic.ts';
import { allEnded } from '../../problem.ts';
import { newestOnLine } from './default-branch.ts';
import { branchTipsOf } from './versions.ts';

/**
 * Whether the holder has changed every file that this version changes, and has a new file of it or most of its new
 * lines, or the topic's branch is gone. That is too little to call it landed, but a squash with a
 * conflict resolved, or with a commit that we never saw, looks like that.
 */
export async function resemblesLanded(
  repo: Repository,
  holder: Oid,
  topic: Topic,
  commit: Oid,
): Promise<boolean> {
  const fork = await mergeBase(repo.git, holder, commit);
  if (!fork) return false;
  const [own, changed] = await allEnded([
    differingPaths(repo.git, fork, commit),
    differingPaths(repo.git, fork, holder),
  ]);
  if (own.length === 0 || !own.every((path) => changed.includes(path))) return false;
  if (!topic.from && (await branchTipsOf(repo, topic)).length === 0) return true;
  for (const path of own) if (!(await fileAt(repo, fork, path))) return true;
  return hasMostLines(repo, holder, { fork, commit }, own);
}

/** Whether `holder` has most of the lines that `commit` has added to these files. */
async function hasMostLines(
  repo: Repository,
  holder: Oid,
  { fork, commit }: Record<'fork' | 'commit', Oid>,
  paths: readonly string[],
): Promise<boolean> {
  const found: boolean[] = [];
  for (const path of paths) {
    const [before, ours, theirs] = await Promise.all(
      [fork, commit, holder].map((id) => linesOf(repo, id, path)),
    );
    for (const line of ours?.keys() ?? []) {
      if (!before?.has(line)) found.push(theirs?.has(line) === true);
    }
  }
  return 2 * found.filter(Boolean).length > found.length;
}

/** A name may be used again, and a branch may be reset, so a later tip must show that it is the same work. */
export async function isRerollOf(
  repo: Repository,
  holder: Oid,
  { old, anew }: Record<'old' | 'anew', Oid>,
): Promise<boolean> {
  const { git } = repo;
  const [tips, fork, start] = await allEnded([
    describeCommits(git, [old, anew]),
    mergeBase(git, holder, old),
    newestOnLine(git, holder, anew),
  ]);
  const [was, now] = [tips.get(old), tips.get(anew)];
  if (
    !was ||
    !now ||
    !fork ||
    !start ||
    now.time < was.time ||
    (await isAncestor(git, anew, old))
  ) {
    return false;
  }
  const own = [now, ...(await lineAbove(git, anew, [start]))];
  if (own.some(({ subject }) => subject === was.subject)) return true;
  return hasMostLines(repo, anew, { fork, commit: old }, await differingPaths(git, fork, old));
}
