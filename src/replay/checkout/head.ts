// Moves the user's HEAD during a run. The checkpoint is on disk before HEAD first moves.
import { attachTo, detachAt } from '../../git/checkout.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { pathChanges } from '../../git/tree-differ.ts';
import type { WorkTree } from '../../git/private-tree.ts';
import { branchRef, currentBranch, readRef } from '../../git/refs.ts';
import { fromStartDir, type Repository } from '../../git/repository.ts';
import { writeTree } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import type { Head } from '../../model/run.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { refuseToReplaceSubmodule } from './submodules.ts';

export async function readHead(repo: Repository): Promise<Head> {
  const [branch, commit] = await Promise.all([currentBranch(repo), readRef(repo, 'HEAD')]);
  return { branch, commit };
}

export function isSameHead(one: Head, other: Head): boolean {
  return one.branch === other.branch && one.commit === other.commit;
}

export function userWorkTree(repo: Repository): WorkTree {
  return { git: repo.git, gitInStartDir: fromStartDir(repo), gitDir: repo.gitDir };
}

export async function enterCheckout(repo: Repository, run: ActiveRun, tip: Oid): Promise<void> {
  run.save();
  await moveHead(repo, { branch: null, commit: tip });
}

/** Checks out `commit` and then, if a branch is given, points HEAD at it. Returns what hooks printed. */
export async function moveHead(repo: Repository, to: Head, from?: Head): Promise<string[]> {
  const now = await readHead(repo);
  if (isSameHead(now, to)) return [];
  if (now.commit && to.commit && now.commit !== to.commit) {
    const tree = await treeOf(repo, to.commit);
    await refuseToReplaceSubmodule(
      repo,
      await pathChanges(repo.git, await treeOf(repo, now.commit), tree),
      tree,
    );
  }
  const printed =
    now.commit !== to.commit || to.branch === null
      ? await detachAt(fromStartDir(repo), to.commit ?? (await emptyCommit(repo)))
      : [];
  const { branch, commit } = from ?? now;
  if (to.branch !== null) await attachTo(repo.git, to.branch, branch ?? commit ?? to.branch);
  return printed;
}

/** The user's branch may have moved, or gone, since the run began. */
export async function originNow(repo: Repository, origin: Head): Promise<Head> {
  if (origin.branch === null) return origin;
  const commit = await readRef(repo, branchRef(origin.branch));
  return commit === null && origin.commit !== null
    ? { ...origin, branch: null }
    : { ...origin, commit };
}

/** Stands for an unborn branch, which has no commit to check out. */
async function emptyCommit(repo: Repository): Promise<Oid> {
  return writeThrowaway(repo, await writeTree(repo), []);
}
