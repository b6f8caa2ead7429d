// Keeps what the user did at a conflict for later rebuilds: the conflicted files as resolutions,
// and whatever else changed as a fixup that goes with them.
import type { Context } from '../../context.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { lineAbove } from '../../git/rev-list.ts';
import { editTree } from '../../git/tree-object.ts';
import { summary } from '../../model/attempt.ts';
import { finishStep, tipOf } from '../../model/build.ts';
import { type ConflictFile, isRuled } from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { StepResult } from '../../model/result.ts';
import { keepCommits } from '../../store/kept.ts';
import { storePending } from '../../store/pending-change.ts';
import { shortId } from '../../wording.ts';
import { withDryBackends } from '../backends/backends.ts';
import { composeCommit, parentsFor, storeCommit } from '../backends/commit-writer.ts';
import { StopExtra } from '../fixups/stop-extra.ts';
import { resolutionIn } from '../resolve/conflict-identity.ts';
import { keepResolutions } from './keep-resolutions.ts';
import { type AtStop, recordProgress } from './progress.ts';

/** Finishes the stopped step of `build` with this result. */
export async function keepWork(at: AtStop, concluded: StepResult): Promise<void> {
  const { context, run, build, stop } = at;
  const { repo } = context;
  const { files, snapshot, operation } = stop;
  if (!files || !snapshot || !operation) {
    recordProgress(context, run, finishStep(build, concluded));
    return;
  }
  const tree = await treeOf(repo, concluded.tip);
  const resolutions = new Map<string, Resolution>();
  const ruled: ConflictFile[] = [];
  for (const file of files) {
    const resolution = await resolutionIn(repo, tree, file);
    if (isRuled(file, resolution)) ruled.push(file);
    resolutions.set(
      file.path,
      file.ruling && isRuled(file, resolution) ? file.ruling.result : resolution,
    );
  }
  const result = { ...concluded, rules: summary({ files: ruled }).rules };
  const explained = await editTree(repo, snapshot, resolutions);
  const { plain, isOneCommit } = await withoutExtras(
    repo,
    tipOf(build),
    operation,
    result.tip,
    explained,
  );

  const { extra, fixups } = await withDryBackends(context, build, async (backends) => {
    const extra =
      explained === tree
        ? undefined
        : await StopExtra.make(context, backends, build, { plain, result });
    const resolver = await backends.resolver();
    return {
      extra,
      fixups: await keepResolutions(
        at,
        resolver,
        stop.marked ?? snapshot,
        resolutions,
        extra?.fixup,
      ),
    };
  });
  if (extra && !build.appends && run.state.pending) {
    const stored = await storePending(repo, run.state);
    run.apply(() => stored).save();
  }
  await extra?.store();

  // An append-only branch keeps the commit itself for good.
  if (build.appends) {
    recordProgress(
      context,
      run,
      finishStep(build, { ...result, fixups: fixups.filter(({ id }) => id !== extra?.fixup.id) }),
    );
    return;
  }
  // A group is one commit, so that the next build can give the same.
  if (!isOneCommit) await keepFolded(context, result.tip);
  const resolved = finishStep(run.build(build.branch), { ...result, tip: plain, fixups });
  recordProgress(
    context,
    run,
    extra ? await extra.place(resolved, isOneCommit ? result.tip : undefined) : resolved,
  );
}

async function keepFolded({ repo, listener }: Context, commit: Oid): Promise<void> {
  await keepCommits(repo, [commit], 'reintegrate: commits made at a stop');
  listener.note({
    message: `your commits are folded into the step's one commit; the last of them was ${shortId(commit)}`,
  });
}

/**
 * `made` is what the user left on `tip`, and `explained` the tree that the resolutions alone give.
 * Returns the step's commit with that tree, and whether the user left that one commit, or none.
 */
async function withoutExtras(
  repo: Repository,
  tip: Oid,
  operation: Operation,
  made: Oid,
  explained: Oid,
): Promise<{ plain: Oid; isOneCommit: boolean }> {
  const parents = (await parentsFor(repo, tip, operation)).join();
  const own = (await lineAbove(repo.git, made, [tip])).find(
    (commit) => commit.parents.join() === parents,
  );
  const isOneCommit = made === (own?.id ?? tip);
  if (isOneCommit && explained === (await treeOf(repo, made))) return { plain: made, isOneCommit };
  if (operation.kind !== 'merge' && explained === (await treeOf(repo, tip))) {
    return { plain: tip, isOneCommit };
  }
  // The user's own commit has been through the hooks, so its message is the one to keep.
  const commit = own
    ? await readCommit(repo, own.id)
    : await composeCommit(repo, tip, operation, explained);
  return { plain: await storeCommit(repo, { ...commit, tree: explained }), isOneCommit };
}
