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
import { shortId } from '../../wording.ts';
import type { Conflict } from '../core/attempt.ts';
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
  const { settings } = run;
  // A dry run has no effects outside git, and looks past the conflicts that it can settle.
  const working = settings.dryRun ? { ...settings, verify: false, autocontinue: true } : settings;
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
    const interpreter = new Interpreter(context, run, build, sides, reuse);
    const stop = await interpreter.advance();
    if (stop) run.phase = stop;
    if (stop && settings.checkout) saveCheckpoint(repo, run);
    if (settings.checkout || !(stop || settings.dryRun))
      await keepReplays(context, sides, [...interpreter.conflicts.values()]);
    if (stop) {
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

/** rerere's cache is local and expires, so what it replayed goes into the store too. */
async function keepReplays(
  { listener }: Context,
  sides: Sides,
  conflicts: readonly Conflict[],
): Promise<void> {
  const files = conflicts
    .flatMap((conflict) => conflict.files)
    .filter((file) => file.replay?.source === 'rerere');
  if (files.length === 0) return;
  const resolver = await sides.resolver();
  for (const { path, overruled } of files) {
    if (overruled === undefined) continue;
    listener.warn({
      message: `rerere resolves '${path}' differently from the stored resolution, and replaces it`,
      hints: overruled
        ? [`'git show ${shortId(overruled.id)}' shows the old one; --forget lets you choose again`]
        : [],
    });
  }
  await Promise.all(files.map((file) => resolver.keep(file, file.rerere ?? null)));
  await resolver.save();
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
