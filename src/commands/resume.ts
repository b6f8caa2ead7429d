// --continue, --skip, --restart and --abort.
import { type Context, silenced } from '../context.ts';
import { snapshotTree } from '../git/index-file.ts';
import { endPreview, previewUpdates, readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { type Build, leaveOutStep, nextStep, rewind, tipOf } from '../model/build.ts';
import { type Command, hasEffect } from '../model/command.ts';
import { identityOf, isSameStep } from '../model/comparison.ts';
import { isSettled } from '../model/conflict.ts';
import { startOfPreludes } from '../model/group.ts';
import type { Notice } from '../model/report.ts';
import {
  advanceRun,
  currentBuild,
  outdateRun,
  overrideSettings,
  replanRun,
  type RunReport,
  stopOf,
} from '../model/run.ts';
import { isDerived, stemsFrom } from '../model/step.ts';
import { advice, fatal, Refusal, withHints } from '../problem.ts';
import { handWorkIn, keepAbandoned } from '../replay/checkout/abandoned.ts';
import {
  clearStep,
  isOursToClear,
  leaveCheckout,
  leaveStop,
  undoHalfCheckout,
} from '../replay/checkout/clear.ts';
import {
  refuseDuringRubyRebuild,
  refuseDuringStop,
  requireCleanWorkTree,
  stopHint,
} from '../replay/checkout/preflight.ts';
import { drive } from '../replay/engine/drive.ts';
import { replanBuilds } from '../replay/engine/replan.ts';
import { hasMovedRefs } from '../replay/publish/publish.ts';
import { concludeStop } from '../replay/stops/conclude.ts';
import { keepWork } from '../replay/stops/keep-work.ts';
import { type AtStop, recordProgress } from '../replay/stops/progress.ts';
import { abandonResolutions } from '../replay/stops/rerere-at-stop.ts';
import { runWaitingRules } from '../replay/stops/waiting-rules.ts';
import { ActiveRun } from '../store/active-run.ts';
import { loadCheckpoint, saveCheckpoint } from '../store/checkpoint.ts';
import { storePending } from '../store/pending-change.ts';
import { replaceOutdatedFixups } from './fixups/replace-at-stop.ts';

/** The run in progress, and a context with its settings. */
type OpenRun = Pick<AtStop, 'context' | 'run'> & Partial<AtStop>;

export async function continueRun(caller: Context, options: Command): Promise<RunReport> {
  const at = await openRun(caller, options);
  const { context, run, build, stop } = at;
  if (build && stop && stop.reason !== 'error') {
    await takeInStop({ ...at, build, stop: await runWaitingRules({ ...at, build, stop }) });
  } else if (build) await giveUp({ context, run });
  return goOn(context, run, options);
}

export async function skipStep(caller: Context, options: Command): Promise<RunReport> {
  const { context, run, build, stop } = await openRun(caller, options);
  if (!build || !stop) throw fatal('the run was cut short, not stopped at a step', stopHint);
  await giveUp({ context, run, build, stop });
  // A step and what prepares for it are skipped together.
  const index = build.steps.findIndex(
    ({ origin }, at) => at >= build.results.length && origin !== 'prelude',
  );
  const before = startOfPreludes(build.steps, index) < index ? rewind(build, index) : build;
  const skipped = leaveOutStep(before, {
    ...stop.result,
    outcome: 'skipped',
    stopped: true,
    replays: undefined,
    suggested: undefined,
    rules: undefined,
    reason: { kind: 'skipped' },
    leftOutBy: stop.reason === 'pause' ? undefined : 'user',
  });
  run.apply(advanceRun, before);
  recordProgress(context, run, skipped);
  run.save();
  return goOn(context, run, options);
}

export async function restartRun(caller: Context, options: Command): Promise<RunReport> {
  const { context, run, build, stop } = await openRun(caller, options);
  if (!build) throw fatal('the run has no step left to start from', stopHint);
  const builds = await replanBuilds(context, run.state, { today: true }).catch(stillStopped);
  await giveUp({ context, run, build, stop });
  await adopt(context, run, builds);
  return goOn(context, run, options);
}

export async function abortRun(caller: Context): Promise<Notice> {
  const { context, run, build, stop } = await openRun(caller, {});
  endPreview(context.repo);
  if (await hasMovedRefs(context.repo, run.state)) {
    await drive(context, run, { resumed: true });
    return { message: `'${run.state.branch}' had already moved, so the run was finished instead.` };
  }

  if (build && stop) await abandonResolutions({ context, run, build, stop });
  await leaveCheckout(context, run);
  const { outdated, resolvedSteps, pending } = run.state;
  const details =
    (outdated ?? resolvedSteps) && !pending
      ? ['changes to the sheet stay, such as a line that was parked']
      : undefined;
  return { message: 'Aborted; no branch has moved.', details };
}

/** Before a command that changes a sheet, or forgets, during a stop. */
export async function outdateStoppedRun(repo: Repository, command: Command): Promise<void> {
  const run = loadCheckpoint(repo);
  const what = hasEffect(command, 'forgets') ? 'resolutions' : 'sheets';
  if (!run || !currentBuild(run) || hasEffect(command, 'starts', 'writes')) {
    refuseDuringStop(repo);
    return;
  }
  const isAboutIt = run.pending && (command.all || (command.name ?? run.branch) === run.branch);
  saveCheckpoint(repo, outdateRun(isAboutIt ? await storePending(repo, run) : run, what));
}

async function takeInStop(at: AtStop): Promise<void> {
  const { context, run, build, stop } = at;
  const { repo } = context;
  const { outdated } = run.state;
  const replanned =
    outdated &&
    (await replanBuilds(silenced(context), run.state, { today: false }).catch(stillStopped));
  const now = replanned && replanned.find(({ branch }) => branch === build.branch);
  const step = nextStep(build);
  const isUntouched =
    now &&
    (await readRef(repo, 'HEAD')) === tipOf(build) &&
    (await snapshotTree(repo)) === stop.snapshot;
  // What is staged may be the very resolution that was forgotten.
  if (isUntouched && outdated === 'resolutions' && stop.files?.some(({ replay }) => replay)) {
    return giveUp(at);
  }

  let result;
  try {
    result = await concludeStop(at);
  } catch (error) {
    if (!(error instanceof Refusal) || !now || !step) throw error;
    const isWanted = now.steps.some(
      (each) => identityOf(each) === identityOf(step) || (isDerived(step) && stemsFrom(step, each)),
    );
    const isMetAgain =
      isWanted && tipOf(now) === tipOf(build) && isSameStep(nextStep(now) ?? step, step);
    if (isMetAgain || (isWanted && !isUntouched)) {
      throw withHints(error, advice`or give this conflict up with '${{ restart: true }}'`);
    }
    return giveUp(at);
  }
  if (result) await keepWork(await replaceOutdatedFixups(at, result.tip), result);
  else await abandonResolutions(at);
  leaveStop(run);
}

/** A conflict that this run has had resolved already does not stop it again. */
async function goOn(context: Context, run: ActiveRun, options: Command): Promise<RunReport> {
  if (run.state.outdated && run.state.phase.kind !== 'publishing') {
    await adopt(
      context,
      run,
      await replanBuilds(context, run.state, { today: false }).catch(stillStopped),
    );
  }
  const report = await drive(context, run, { resumed: true });
  const build = currentBuild(report.run);
  const step = build && nextStep(build);
  const wasResolved =
    step &&
    report.run.resolvedSteps?.includes(identityOf(step)) &&
    isSettled(stopOf(report.run)?.files ?? []);
  return report.outcome === 'stopped' && wasResolved ? continueRun(context, options) : report;
}

async function adopt(context: Context, run: ActiveRun, builds: readonly Build[]): Promise<void> {
  const redone = run.state.builds.flatMap((old, index) =>
    handWorkIn({ ...old, appends: false }, builds[index]?.results.length),
  );
  await keepAbandoned(context, redone);
  run.apply(replanRun, builds).save();
}

function stillStopped(error: unknown): never {
  throw withHints(error, stopHint);
}

async function openRun(caller: Context, options: Command): Promise<OpenRun> {
  const { repo } = caller;
  const stored = loadCheckpoint(repo);
  if (!stored) {
    refuseDuringRubyRebuild(repo);
    throw fatal('no rebuild is in progress', advice`start one with '${{ rebuild: true }} <name>'`);
  }
  await undoHalfCheckout(repo, stored);
  previewUpdates(repo, stored.pending ?? []);
  const run = new ActiveRun(repo, overrideSettings(stored, options));
  const context = { ...caller, settings: run.state.settings };
  return { context, run, build: currentBuild(stored), stop: stopOf(stored) };
}

/** Clears the step out of the work tree, and keeps nothing of its conflict. */
async function giveUp({ context, run, build, stop }: OpenRun): Promise<void> {
  const { repo } = context;
  if (build && stop) await abandonResolutions({ context, run, build, stop });
  const isOurs = await isOursToClear(repo);
  if (!isOurs) await requireCleanWorkTree(repo);
  const phase = leaveStop(run);
  if (isOurs) await clearStep(context, phase);
}
