// The user's checkout during a run. The checkpoint is on disk before HEAD first moves, and
// whatever is cleared away is first saved in a commit that HEAD's reflog holds.
import { attachTo, detachAt, resetIndex } from '../../git/checkout.ts';
import { treeOf } from '../../git/commit-object.ts';
import { snapshotTree } from '../../git/index-file.ts';
import type { Oid } from '../../git/objects.ts';
import type { WorkTree } from '../../git/private-tree.ts';
import { branchRef, currentBranch, readRef } from '../../git/refs.ts';
import { fromStartDir, type Repository } from '../../git/repository.ts';
import { clearRerere, dropStaleRerereNote } from '../../git/rerere.ts';
import { changedPaths } from '../../git/status.ts';
import { writeTree } from '../../git/tree-object.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { commandInProgress } from '../../git/worktree.ts';
import { dropAnchor } from '../../store/anchor.ts';
import { removeCheckpoint, saveCheckpoint, type Head, type Run } from '../../store/checkpoint.ts';
import { shortId } from '../../wording.ts';
import type { Context } from '../core/listener.ts';
import { removeRejects } from '../sides/rejects.ts';

export async function readHead(repo: Repository): Promise<Head> {
  const [branch, commit] = await Promise.all([currentBranch(repo.git), readRef(repo, 'HEAD')]);
  return { branch, commit };
}

export function isSameHead(one: Head, other: Head): boolean {
  return one.branch === other.branch && one.commit === other.commit;
}

export function userWorkTree(repo: Repository): WorkTree {
  return { git: repo.git, mover: fromStartDir(repo), gitDir: repo.gitDir };
}

export async function enterCheckout(repo: Repository, run: Run, tip: Oid): Promise<void> {
  saveCheckpoint(repo, run);
  await moveHead(repo, { branch: null, commit: tip });
}

/** Checks out `commit` and then, if a branch is given, points HEAD at it. */
export async function moveHead(repo: Repository, to: Head, from?: Head): Promise<void> {
  const now = await readHead(repo);
  if (isSameHead(now, to)) return;
  if (now.commit !== to.commit || to.branch === null) {
    await detachAt(
      fromStartDir(repo),
      to.commit ?? (await saveTree(repo, await writeTree(repo), null)),
    );
  }
  const { branch, commit } = from ?? now;
  if (to.branch !== null) await attachTo(repo.git, to.branch, branch ?? commit ?? to.branch);
}

/** Work on a branch, or in a rebase, is the user's own. */
export async function isOursToClear(repo: Repository): Promise<boolean> {
  return (
    (await currentBranch(repo.git)) === null &&
    !['rebase', 'am'].includes((await commandInProgress(repo)) ?? '')
  );
}

/**
 * Returns the phase that the run was in. This comes before a stop is cleared away: after a crash,
 * what is left half cleared must not be taken for the user's resolution.
 */
export function leaveStop(repo: Repository, run: Run): Run['phase'] {
  const { phase } = run;
  if (phase.kind === 'stopped') {
    saveCheckpoint(repo, Object.assign(run, { phase: { kind: 'running' } }));
  }
  return phase;
}

/** Ends the step in progress and leaves the work tree clean at `tip`. HEAD must be detached. */
export async function clearStep(
  { repo, listener }: Context,
  tip: Oid,
  phase?: Run['phase'],
): Promise<void> {
  const stop = phase?.kind === 'stopped' ? phase : undefined;
  await removeRejects(repo, stop?.files);
  const head = await readRef(repo, 'HEAD');
  const tree = await snapshotTree(repo);
  const unchanged = head !== null && tree === (await treeOf(repo, head));
  const saved = unchanged ? head : await saveTree(repo, tree, head);
  dropStaleRerereNote(repo);
  await clearRerere(repo.git);
  // From a commit that matches the files, an ordinary checkout protects what is untracked.
  await resetIndex(repo.git, saved);
  await detachAt(fromStartDir(repo), tip);
  if (phase && !unchanged && tree !== stop?.snapshot) {
    listener.note({ message: `the uncommitted changes are saved as commit ${shortId(saved)}` });
  }
}

/** Ends the run without publishing, and goes back to where the user started if that is safe. */
export async function leaveCheckout(
  context: Context,
  run: Run,
  tip: Oid | undefined,
): Promise<void> {
  const { repo, listener } = context;
  const [now, isOurs] = [await readHead(repo), await isOursToClear(repo)];
  const phase = leaveStop(repo, run);
  if (isOurs && now.commit !== null) await clearStep(context, tip ?? now.commit, phase);
  if (
    isOurs ||
    ((await commandInProgress(repo)) === undefined && (await changedPaths(repo.git)).length === 0)
  ) {
    await moveHead(repo, await originNow(repo, run.origin), run.origin);
  } else if (now.branch !== run.origin.branch) {
    listener.note({
      message: `staying on '${now.branch ?? 'HEAD'}', where you have work in progress`,
    });
  }
  await dropAnchor(repo, run);
  removeCheckpoint(repo);
}

/** The user's branch may have moved, or gone, since the run began. */
export async function originNow(repo: Repository, origin: Head): Promise<Head> {
  if (origin.branch === null) return origin;
  const commit = await readRef(repo, branchRef(origin.branch));
  return commit === null && origin.commit !== null
    ? { ...origin, branch: null }
    : { ...origin, commit };
}

function saveTree(repo: Repository, tree: Oid, parent: Oid | null): Promise<Oid> {
  const message = 'reintegrate: the files at a stop\n';
  return writeRecordCommit(repo, { tree, parents: parent ? [parent] : [], message });
}
