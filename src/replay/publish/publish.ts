// The one moment at which branches move: a single ref transaction that checks every old value.
// The files are updated before it, so a failure there leaves the branches as they were.
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { isLfsHook, runHook } from '../../git/hooks.ts';
import { branchRef, readRef, setOrigHead } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { changedPaths } from '../../git/status.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { Run } from '../../model/run.ts';
import { shortRef } from '../../model/topic.ts';
import { Fatal } from '../../problem.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { dropAnchor } from '../../store/anchor.ts';
import { hasCheckpoint, removeCheckpoint } from '../../store/checkpoint.ts';
import { moveRefs } from '../../store/own-refs.ts';
import { shortId } from '../../wording.ts';
import { isSameHead, moveHead, readHead } from '../checkout/head.ts';
import { refuseCheckedOut } from '../checkout/preflight.ts';

/** No later try at publishing this run can succeed. */
export class MovedMeanwhile extends Fatal {}

/** Safe to call again after a crash. */
export async function publish(
  { repo, listener }: Context,
  run: ActiveRun,
  beforeMoving?: () => Promise<void>,
): Promise<void> {
  const { phase: publication, origin } = run.state;
  const { checkout } = run.state.settings;
  if (publication.kind !== 'publishing') throw new Error('the run is not ready to be published');
  const { head, reason } = publication;
  const updates = await pendingUpdates(repo, publication.updates);
  // With nothing to move and HEAD never touched, there is no need to ask git again.
  const now =
    updates.length === 0 && !hasCheckpoint(repo) && isSameHead(origin, head)
      ? head
      : await readHead(repo);
  const branches = updates
    .filter(({ ref }) => ref.startsWith('refs/heads/'))
    .map(({ ref }) => shortRef(ref));
  const others = branches.filter((branch) => !checkout || branch !== now.branch);
  if (others.length > 0) await refuseCheckedOut(repo, others);
  const moveBranches = async (): Promise<void> => {
    await beforeMoving?.();
    await moveRefs(repo, updates, reason);
  };
  if (!checkout) return moveBranches();

  const staysPut =
    now.branch === head.branch &&
    (now.branch === null
      ? now.commit === head.commit
      : await haveSameTree(repo, now.commit, head.commit));
  const hasUsedFiles = hasCheckpoint(repo);
  if (!staysPut || hasUsedFiles) run.save();
  const printed = staysPut ? [] : await moveHead(repo, { branch: null, commit: head.commit });
  for (const line of printed) listener.relay(line);
  const changed = hasUsedFiles ? await changedPaths(repo.git) : [];
  await moveBranches();
  if (!staysPut) await moveHead(repo, head, origin);
  const replaced = publication.updates.find(
    ({ ref }) => ref === branchRef(head.branch ?? ''),
  )?.from;
  if (replaced && replaced !== (await readRef(repo, 'ORIG_HEAD'))) {
    await setOrigHead(repo.git, replaced);
  }
  if (!staysPut && run.state.settings.verify && isLfsHook(repo, 'post-merge')) {
    await runHook(repo.git.uninterruptible, 'post-merge', ['0']);
  }
  await dropAnchor(repo, run.state);
  removeCheckpoint(repo);
  if (changed.length === 0) return;
  listener.warn({
    message: 'these files were changed during the run, perhaps by a hook, and are not committed',
    details: changed,
    hints: ["'git diff HEAD' shows the changes"],
  });
}

async function haveSameTree(
  repo: Repository,
  one: Oid | null,
  other: Oid | null,
): Promise<boolean> {
  return one === null || other === null
    ? one === other
    : (await treeOf(repo, one)) === (await treeOf(repo, other));
}

/** Whether the transaction is done, so that the run can only be finished. */
export async function hasMovedRefs(repo: Repository, { phase }: Run): Promise<boolean> {
  if (phase.kind !== 'publishing') return false;
  const moving = phase.updates.filter(({ from, to }) => from !== to);
  const moved = await Promise.all(
    moving.map(async ({ ref, to }) => (await readRef(repo, ref)) === to),
  );
  return moved.includes(true);
}

async function pendingUpdates(
  repo: Repository,
  updates: readonly RefUpdate[],
): Promise<RefUpdate[]> {
  const pending: RefUpdate[] = [];
  for (const update of updates) {
    const now = await readRef(repo, update.ref);
    if (now === update.to) continue;
    if (now !== update.from) {
      throw new MovedMeanwhile({
        message: `'${shortRef(update.ref)}' was moved by someone else during this run, so it is left as it is`,
        hints: [
          `what this run made is commit ${shortId(update.to ?? '')}; start again to take the move into account`,
        ],
      });
    }
    pending.push(update);
  }
  return pending;
}
