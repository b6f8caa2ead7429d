// Takes a run to its end: published, stopped, or failed with nothing lost.
import { type Context, withSettings } from '../../context.ts';
import { endPreview, readRef } from '../../git/refs.ts';
import { type Build, tipOf } from '../../model/build.ts';
import {
  advanceRun,
  currentBuild,
  type FirstUse,
  resumeRun,
  type RunReport,
  startPublishing,
  stopOf,
  stopRun,
} from '../../model/run.ts';
import { advice, Interrupted, withHints } from '../../problem.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { hasCheckpoint } from '../../store/checkpoint.ts';
import { Backends } from '../backends/backends.ts';
import { leaveCheckout, undoHalfCheckout } from '../checkout/clear.ts';
import { stopHint } from '../checkout/preflight.ts';
import { Tester } from '../failures/tester.ts';
import { placeFixups } from '../fixups/placement.ts';
import { firstUses } from '../publish/first-uses.ts';
import { hasMovedRefs, MovedMeanwhile, publish } from '../publish/publish.ts';
import { planPublication } from '../publish/record.ts';
import { bindToNewTips } from './bind.ts';
import { completeBuild } from './complete.ts';

export interface Driving {
  /** The run holds the user's work, so a failure never rolls it back. */
  resumed?: boolean;
  /** The last thing that may fail before the branches move. */
  beforeMoving?: () => Promise<void>;
  /** Throws if a finished build must not be published. */
  accept?: (build: Build) => Promise<void>;
}

export async function drive(
  context: Context,
  run: ActiveRun,
  how: Driving = {},
): Promise<RunReport> {
  const { settings } = run.state;

  let uses: FirstUse[] | undefined;
  try {
    if (run.state.phase.kind !== 'publishing') {
      const unfinished = await completeBuilds(context, run, how);
      if (unfinished) return unfinished;
      for (const build of run.state.builds) await how.accept?.(build);
      const publication = await planPublication(context, run.state);
      uses = await firstUses(context.repo, run.state);
      if (settings.dryRun) return { outcome: 'dry-run', run: run.state, firstUses: uses };
      run.apply(startPublishing, publication);
    }
    if (run.state.pending) endPreview(context.repo);
    await publish(context, run, how.beforeMoving);
    const hasMoved = run.state.builds.some((build) => tipOf(build) !== build.oldTip);
    return { outcome: hasMoved ? 'built' : 'unchanged', run: run.state, firstUses: uses };
  } catch (error) {
    throw settings.checkout ? await recover(context, run, how, error) : error;
  } finally {
    if (run.state.pending) endPreview(context.repo);
  }
}

/** Returns a report if a build stopped or failed. */
async function completeBuilds(
  context: Context,
  run: ActiveRun,
  { resumed }: Driving,
): Promise<RunReport | undefined> {
  const { repo, listener } = context;
  const { settings, builds } = run.state;
  const tester = settings.test && !settings.dryRun ? new Tester(context, settings.test) : undefined;
  // A run that is resumed has announced the build that it stopped in.
  const announced = resumed
    ? builds.findLastIndex((build, index) => index === 0 || build.results.length > 0)
    : -1;
  for (const [index, planned] of builds.entries()) {
    const bound = await bindToNewTips(context, run.state, planned);
    // A dry run looks past the conflicts that it can settle.
    const working = settings.dryRun ? withSettings(context, { autocontinue: true }) : context;
    const backends = new Backends(working, bound, settings.checkout ? run : undefined);
    let failure;
    try {
      const build = await placeFixups(context, backends, bound);
      run.apply(advanceRun, build);
      if (index > announced) listener.buildStarted(build);
      failure = await completeBuild(context, run, build.branch, backends, tester);
    } finally {
      await backends.close();
    }
    const ended = run.state;
    const stop = stopOf(ended);
    if (!stop && !failure) continue;
    if (stop && stop.reason !== 'blocked' && settings.checkout) {
      return { outcome: 'stopped', run: ended };
    }
    run.apply(resumeRun);
    if (settings.checkout && hasCheckpoint(repo)) await leaveCheckout(context, run);
    return { outcome: 'not-built', run: ended, failure };
  }
  return undefined;
}

async function recover(
  context: Context,
  run: ActiveRun,
  { resumed }: Driving,
  error: unknown,
): Promise<unknown> {
  const { repo } = context;
  if (!hasCheckpoint(repo)) return error;
  if (error instanceof Interrupted) return withHints(error, stopHint);
  try {
    await undoHalfCheckout(repo, run.state);
    if (!resumed && !(await hasMovedRefs(repo, run.state))) {
      await leaveCheckout(context, run);
      return withHints(error, 'nothing has changed');
    }
    const build = currentBuild(run.state);
    if (build && run.state.phase.kind === 'running') {
      run.apply(stopRun, {
        kind: 'stopped',
        reason: 'error',
        // Only what is committed on top of this from now on is the user's.
        result: { outcome: 'failed', tip: (await readRef(repo, 'HEAD')) ?? tipOf(build) },
      });
    }
    run.save();
  } catch {
    // The first failure is the one to report, and the checkpoint on disk is still good.
  }
  return withHints(
    error,
    error instanceof MovedMeanwhile ? advice`first run '${{ abort: true }}'` : stopHint,
  );
}
