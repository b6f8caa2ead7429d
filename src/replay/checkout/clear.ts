// Clears a step, or a whole run, out of the user's work tree. What the user made there is kept.
import type { Context } from '../../context.ts';
import { detachAt, resetIndex } from '../../git/checkout.ts';
import { treeOf } from '../../git/commit-object.ts';
import { snapshotTree } from '../../git/index-file.ts';
import { currentBranch, readRef } from '../../git/refs.ts';
import { fromStartDir, type Repository } from '../../git/repository.ts';
import { clearRerere } from '../../git/rerere.ts';
import { changedPaths } from '../../git/status.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { commandInProgress } from '../../git/worktree.ts';
import type { Oid } from '../../model/objects.ts';
import { resumeRun, type Run } from '../../model/run.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { dropAnchor } from '../../store/anchor.ts';
import { removeCheckpoint } from '../../store/checkpoint.ts';
import { keepCommits } from '../../store/kept.ts';
import { shortId } from '../../wording.ts';
import { handWorkIn, keepAbandoned } from './abandoned.ts';
import { moveHead, originNow, readHead } from './head.ts';
import { removeRejects } from './rejects.ts';

/** Work on a branch, or in a rebase, is the user's own. */
export async function isOursToClear(repo: Repository): Promise<boolean> {
  return (
    (await currentBranch(repo)) === null &&
    !['rebase', 'am'].includes((await commandInProgress(repo)) ?? '')
  );
}

/**
 * Returns the phase that the run was in. This comes before a stop is cleared away: after a crash,
 * what is left half cleared must not be taken for the user's resolution.
 */
export function leaveStop(run: ActiveRun): Run['phase'] {
  const { phase } = run.state;
  if (phase.kind === 'stopped') run.apply(resumeRun).save();
  return phase;
}

/**
 * Ends the step in progress and leaves the work tree clean at `tip`. HEAD must be detached. With a
 * `phase`, the user has had the work tree since we last did.
 */
export async function clearStep(context: Context, tip: Oid, phase?: Run['phase']): Promise<void> {
  const { repo, listener } = context;
  const stop = phase?.kind === 'stopped' ? phase : undefined;
  await removeRejects(repo, stop?.files);
  const head = await readRef(repo, 'HEAD');
  const tree = await snapshotTree(repo);
  const unchanged = head !== null && tree === (await treeOf(repo, head));
  const message = 'reintegrate: the files at a stop';
  const saved = unchanged
    ? head
    : await writeRecordCommit(repo, { tree, parents: head ? [head] : [], message: `${message}\n` });
  if (stop && head) await keepAbandoned(context, [{ before: tip, after: head }]);
  if (phase && !unchanged && tree !== stop?.snapshot) {
    await keepCommits(repo, [saved], message);
    listener.warn({ message: `the uncommitted changes are saved as commit ${shortId(saved)}` });
  }
  await clearRerere(repo);
  // From a commit that matches the files, an ordinary checkout protects what is untracked.
  await resetIndex(repo.git, saved);
  await detachAt(fromStartDir(repo), tip);
}

/** Ends the run without publishing, and goes back to where the user started if that is safe. */
export async function leaveCheckout(
  context: Context,
  run: ActiveRun,
  tip: Oid | undefined,
): Promise<void> {
  const { repo, listener } = context;
  const { origin, builds } = run.state;
  const [now, isOurs] = [await readHead(repo), await isOursToClear(repo)];
  await keepAbandoned(
    context,
    builds.flatMap((build) => handWorkIn(build)),
  );
  const phase = leaveStop(run);
  if (isOurs && now.commit !== null) await clearStep(context, tip ?? now.commit, phase);
  if (
    isOurs ||
    ((await commandInProgress(repo)) === undefined && (await changedPaths(repo.git)).length === 0)
  ) {
    await moveHead(repo, await originNow(repo, origin), origin);
  } else if (now.branch !== origin.branch) {
    listener.note({
      message: `staying on '${now.branch ?? 'HEAD'}', where you have work in progress`,
    });
  }
  await dropAnchor(repo, run.state);
  removeCheckpoint(repo);
}
