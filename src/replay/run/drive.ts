// Takes a run to its end: published, stopped, or failed with nothing lost.
import { branchRef } from '../../git/refs.ts';
import { Interrupted, withHints } from '../../problem.ts';
import {
  currentBuild,
  hasCheckpoint,
  saveCheckpoint,
  tipOf,
  type Publication,
  type Run,
} from '../../store/checkpoint.ts';
import type { Context } from '../core/listener.ts';
import { leaveCheckout } from './checkout.ts';
import { markDropped } from './dropped.ts';
import { Interpreter } from './interpreter.ts';
import { stopHint } from './preflight.ts';
import { isPublished, publish } from './publish.ts';
import { updatesFor } from './record.ts';
import { Reuse } from './reuse.ts';
import { Sides } from './sides.ts';

export interface RunReport {
  /** `not-built` is what would have been a stop, with no work tree to stop in. */
  outcome: 'built' | 'unchanged' | 'stopped' | 'not-built' | 'dry-run';
  run: Run;
}

/** A run that was `resumed` holds the user's work, so a failure never rolls it back. */
export async function drive(context: Context, run: Run, resumed: boolean): Promise<RunReport> {
  const sides = new Sides(context, run);
  try {
    if (run.phase.kind === 'publishing') return await finish(context, run, run.phase);
    return await advance(context, run, sides, resumed);
  } catch (error) {
    throw run.settings.checkout ? await recover(context, run, resumed, error) : error;
  } finally {
    await sides.close();
  }
}

async function advance(
  context: Context,
  run: Run,
  sides: Sides,
  resumed: boolean,
): Promise<RunReport> {
  const { repo, listener } = context;
  const { settings } = run;
  for (const build of run.builds) {
    if (!resumed) listener.buildStarted(build);
    const reuse = await Reuse.open(repo, build, settings);
    const stop = await new Interpreter(context, run, build, sides, reuse).advance();
    if (stop) {
      run.phase = stop;
      if (settings.checkout) saveCheckpoint(repo, run);
      return { outcome: settings.checkout ? 'stopped' : 'not-built', run };
    }
    if (resumed) await markDropped(repo, build);
  }
  const updates = [];
  for (const build of run.builds) updates.push(...(await updatesFor(context, run, build)));
  if (settings.dryRun) return { outcome: 'dry-run', run };
  const head = {
    branch: run.branch,
    commit: updates.find(({ ref }) => ref === branchRef(run.branch))?.to ?? null,
  };
  return finish(context, run, {
    kind: 'publishing',
    updates,
    head,
    reason: `reintegrated ${run.branch}`,
  });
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
    if (!resumed && !(await isPublished(repo, run))) {
      await leaveCheckout(context, run, undefined);
      return withHints(error, 'nothing has changed');
    }
    const build = currentBuild(run);
    if (build)
      run.phase = {
        kind: 'stopped',
        reason: 'error',
        result: { outcome: 'failed', tip: tipOf(build) },
      };
    saveCheckpoint(repo, run);
  } catch {
    // The first failure is the one to report, and the checkpoint on disk is still good.
  }
  return withHints(error, stopHint);
}
