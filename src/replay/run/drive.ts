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

export interface RunReport {
  outcome: 'built' | 'stopped';
  run: Run;
}

/** A run that was `resumed` holds the user's work, so a failure never rolls it back. */
export async function drive(context: Context, run: Run, resumed: boolean): Promise<RunReport> {
  try {
    return await advance(context, run, resumed);
  } catch (error) {
    throw await recover(context, run, resumed, error);
  }
}

async function advance(context: Context, run: Run, resumed: boolean): Promise<RunReport> {
  const { repo, listener } = context;
  if (run.phase.kind !== 'publishing') {
    for (const build of run.builds) {
      if (!resumed) listener.buildStarted(build);
      const stop = await new Interpreter(context, run, build).advance();
      if (stop) {
        run.phase = stop;
        saveCheckpoint(repo, run);
        return { outcome: 'stopped', run };
      }
      if (resumed) await markDropped(repo, build);
    }
  }
  await publish(repo, run, run.phase.kind === 'publishing' ? run.phase : publicationOf(run));
  return { outcome: 'built', run };
}

function publicationOf(run: Run): Publication {
  const updates = run.builds.map((build) => ({
    ref: branchRef(build.branch),
    from: build.oldTip,
    to: tipOf(build),
  }));
  const head = { branch: run.branch, commit: updates.at(-1)?.to ?? null };
  return { kind: 'publishing', updates, head, reason: `reintegrated ${run.branch}` };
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
