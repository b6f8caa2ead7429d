// Takes a run to its end: published, stopped, or failed with nothing lost.
import { Interrupted, withHints, type Problem } from '../../problem.ts';
import {
  currentBuild,
  hasCheckpoint,
  saveCheckpoint,
  tipOf,
  type Publication,
  type Run,
} from '../../store/checkpoint.ts';
import type { Context } from '../core/listener.ts';
import { bindToNewTips } from './bind.ts';
import { leaveCheckout, originNow } from './checkout.ts';
import { completeBuild } from './complete.ts';
import { stopHint } from './preflight.ts';
import { hasMovedRefs, publish } from './publish.ts';
import { updatesFor } from './record.ts';
import { Sides } from './sides.ts';
import { Tester } from './tester.ts';

export interface RunReport {
  /** `not-built` is a failure, or a stop that cannot be continued. */
  outcome: 'built' | 'unchanged' | 'stopped' | 'not-built' | 'dry-run';
  run: Run;
  failure?: Problem;
}

/** A run that was `resumed` holds the user's work, so a failure never rolls it back. */
export async function drive(context: Context, run: Run, resumed: boolean): Promise<RunReport> {
  const { settings } = run;
  // A dry run looks past the conflicts that it can settle.
  const working = settings.dryRun ? { ...settings, autocontinue: true } : settings;
  const sides = new Sides(context, working, settings.checkout ? run : undefined);
  try {
    if (run.phase.kind === 'publishing') return await finish(context, run, run.phase);
    return await advance(context, run, sides, resumed);
  } catch (error) {
    throw run.settings.checkout ? await recover(context, run, resumed, error) : error;
  } finally {
    await sides.close();
  }
}

export function isPublished({ outcome }: RunReport): boolean {
  return outcome === 'built' || outcome === 'unchanged';
}

async function advance(
  context: Context,
  run: Run,
  sides: Sides,
  resumed: boolean,
): Promise<RunReport> {
  const { repo, listener } = context;
  const { settings } = run;
  const tester = settings.test && !settings.dryRun ? new Tester(context, settings.test) : undefined;
  // A run that is resumed has announced the build that it stopped in.
  const announced = resumed
    ? run.builds.findLastIndex((build, index) => index === 0 || build.results.length > 0)
    : -1;
  for (const [index, build] of run.builds.entries()) {
    await bindToNewTips(repo, run, build);
    if (index > announced) listener.buildStarted(build);
    const { stop, failure } = await completeBuild(context, run, build, sides, tester);
    if (!stop && !failure) continue;
    if (stop && stop.reason !== 'barred' && settings.checkout) return { outcome: 'stopped', run };
    if (settings.checkout && hasCheckpoint(repo)) {
      // On a copy, since the report needs the phase.
      await leaveCheckout(context, { ...run }, undefined);
    }
    return { outcome: 'not-built', run, failure };
  }
  const updates = [];
  for (const build of run.builds) updates.push(...(await updatesFor(context, run, build)));
  if (settings.dryRun) return { outcome: 'dry-run', run };
  const destination = run.returns
    ? await originNow(repo, run.origin)
    : { branch: run.branch, commit: null };
  const moved = run.builds.find(({ branch }) => branch === destination.branch);
  const head = moved ? { branch: moved.branch, commit: tipOf(moved) } : destination;
  const reason = `reintegrated ${run.builds.map(({ branch }) => branch).join(' ')}`;
  return finish(context, run, { kind: 'publishing', updates, head, reason });
}

async function finish({ repo }: Context, run: Run, publication: Publication): Promise<RunReport> {
  await publish(repo, run, publication);
  return {
    outcome: run.builds.every((build) => tipOf(build) === build.oldTip) ? 'unchanged' : 'built',
    run,
  };
}

async function recover(
  context: Context,
  run: Run,
  resumed: boolean,
  error: unknown,
): Promise<unknown> {
  const { repo } = context;
  if (!hasCheckpoint(repo)) return error;
  if (error instanceof Interrupted) return withHints(error, stopHint);
  try {
    if (!resumed && !(await hasMovedRefs(repo, run))) {
      await leaveCheckout(context, run, undefined);
      return withHints(error, 'nothing has changed');
    }
    const build = currentBuild(run);
    if (build && run.phase.kind === 'running') {
      run.phase = {
        kind: 'stopped',
        reason: 'error',
        result: { outcome: 'failed', tip: tipOf(build) },
      };
    }
    saveCheckpoint(repo, run);
  } catch {
    // The first failure is the one to report, and the checkpoint on disk is still good.
  }
  return withHints(error, stopHint);
}
