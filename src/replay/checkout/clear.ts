// Clears a step, or a whole run, out of the user's work tree. What the user made there is kept.
import type { Context } from '../../context.ts';
import { detachAt, resetIndex, settlePaths } from '../../git/checkout.ts';
import { treeOf } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { snapshotTree } from '../../git/index-file.ts';
import { currentBranch, readRef } from '../../git/refs.ts';
import { fromStartDir, type Repository } from '../../git/repository.ts';
import { clearRerere } from '../../git/rerere.ts';
import { changedPaths } from '../../git/status.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { commandInProgress } from '../../git/worktree.ts';
import { tipOf } from '../../model/build.ts';
import { isSameResolution } from '../../model/conflict.ts';
import type { Resolution } from '../../model/objects.ts';
import { currentBuild, resumeRun, type Run } from '../../model/run.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { dropAnchor } from '../../store/anchor.ts';
import { removeCheckpoint } from '../../store/checkpoint.ts';
import { keepCommits } from '../../store/kept.ts';
import { shortId } from '../../wording.ts';
import { resolutionIn } from '../resolve/conflict-identity.ts';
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
 * Ends the step in progress and leaves the work tree clean. HEAD must be detached. With a
 * `phase`, the user has had the work tree since we last did.
 */
export async function clearStep(context: Context, phase?: Run['phase']): Promise<void> {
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
  if (stop && head) await keepAbandoned(context, [{ before: stop.result.tip, after: head }]);
  if (phase && !unchanged && tree !== stop?.snapshot) {
    await keepCommits(repo, [saved], message);
    listener.warn({ message: `the uncommitted changes are saved as commit ${shortId(saved)}` });
  }
  await clearRerere(repo);
  // From a commit that matches the files, an ordinary checkout protects what is untracked.
  await resetIndex(repo.git, saved);
  if (head) await detachAt(fromStartDir(repo), head);
}

/**
 * A checkout that was killed leaves files of the commit that HEAD was moving to, which would pass for
 * the user's changes. This puts back each that is as that commit has it, or is gone.
 */
export async function undoHalfCheckout(repo: Repository, run: Run): Promise<void> {
  const { phase, origin, settings } = run;
  const build = currentBuild(run);
  const target = phase.kind === 'publishing' ? phase.head.commit : build && tipOf(build);
  if (!settings.checkout || !target || (phase.kind === 'stopped' && phase.reason !== 'error')) {
    return;
  }
  const { branch, commit: head } = await readHead(repo);
  if (!head || ![null, origin.branch].includes(branch) || (await commandInProgress(repo))) return;
  const paths = await differingPaths(repo.git, head, target);
  if (paths.length === 0) return;
  const files = await snapshotTree(repo, repo.git, paths);
  const trees = [await treeOf(repo, head), await treeOf(repo, target), files];
  const entries = new Map<string, Resolution>();
  for (const path of paths) {
    const [before = null, after, now] = await Promise.all(
      trees.map((tree) => resolutionIn(repo, tree, { path })),
    );
    if (!isSameResolution(now, before) && (!now || isSameResolution(now, after))) {
      entries.set(path, before);
    }
  }
  if (entries.size > 0) await settlePaths(repo, repo.git, entries);
}

/** Ends the run without publishing, and goes back to where the user started if that is safe. */
export async function leaveCheckout(context: Context, run: ActiveRun): Promise<void> {
  const { repo, listener } = context;
  const { origin, builds } = run.state;
  const [now, isOurs] = [await readHead(repo), await isOursToClear(repo)];
  await keepAbandoned(
    context,
    builds.flatMap((build) => handWorkIn(build)),
  );
  const phase = leaveStop(run);
  if (isOurs && now.commit !== null) await clearStep(context, phase);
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
