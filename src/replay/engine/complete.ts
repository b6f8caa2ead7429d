// Takes one build as far as it can go: through its steps, and then past the test.
import type { Context } from '../../context.ts';
import { snapshotTree } from '../../git/index-file.ts';
import { type Build, reviseResult, tipOf } from '../../model/build.ts';
import { advanceRun, stopRun } from '../../model/run.ts';
import { describeStep, isMerge } from '../../model/step.ts';
import type { Problem } from '../../problem.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { setAnchor } from '../../store/anchor.ts';
import { shortId } from '../../wording.ts';
import type { Backends } from '../backends/backends.ts';
import { enterCheckout } from '../checkout/head.ts';
import { setBack, stepToDrop } from '../failures/setbacks.ts';
import { shortfallOf } from '../failures/shortfall.ts';
import type { Breakage, Tester } from '../failures/tester.ts';
import { fixupsReplacedAtStop } from '../fixups/outdated.ts';
import { Reuse } from '../reuse/reuse.ts';
import { lostItsBase, markDroppedAtPause } from '../stops/dropped-at-pause.ts';
import { keepReplays } from '../stops/keep-replays.ts';
import { layOutSuggestions, withSuggestedFiles } from '../stops/lay-out-suggestions.ts';
import type { AtStop } from '../stops/progress.ts';
import { showRerereTheStop } from '../stops/rerere-at-stop.ts';
import { markRevertedMeanwhile, warnOfMovedTopics } from './appended.ts';
import { OperationRunner } from './operation-runner.ts';
import { prefetchSteps } from './prefetch-steps.ts';
import { StepRunner } from './step-runner.ts';

/** Returns why the build cannot be published. If it stopped instead, the run's phase says so. */
export async function completeBuild(
  context: Context,
  run: ActiveRun,
  branch: string,
  backends: Backends,
  tester: Tester | undefined,
): Promise<Problem | undefined> {
  const { settings } = run.state;
  const start = run.build(branch);
  await prefetchSteps(context.repo, start);
  const reuse = await Reuse.open(context, start);
  if (start.steps.some(isMerge) && !reuse.hasBase(start)) backends.warmUp(tipOf(start));
  const operations = new OperationRunner(context, start, backends, reuse);
  if (start.results.length === 0) await warnOfMovedTopics(context, start);
  const steps = new StepRunner(context, run, branch, operations);
  for (;;) {
    const stop = await steps.advance();
    if (stop) await stopAt({ context, run, build: run.build(branch), stop }, backends);
    if (settings.checkout || !(stop || settings.dryRun)) {
      await keepReplays(context, backends, operations.conflicts.splice(0));
    }
    if (stop) return undefined;

    const build = await markRevertedMeanwhile(
      context,
      await markDroppedAtPause(context, backends, run.build(branch)),
    );
    run.apply(advanceRun, build);
    const failure = (await lostItsBase(context.repo, build)) ?? (await shortfallOf(context, build));
    const breakage = failure ? undefined : await tester?.findBreakage(build);
    if (!breakage) return failure;
    const { group, log, trials } = breakage;
    const reason = { kind: 'test', log, trials } as const;
    const without = group && (await setBack(context, build, group.start, { reason }));
    if (group) {
      run.apply(
        advanceRun,
        without ?? reviseResult(build, group.start, { outcome: 'failed', reason }),
      );
    }
    if (!without) return describeBreakage(context, build, breakage);
  }
}

async function stopAt({ context, run, build, stop }: AtStop, backends: Backends): Promise<void> {
  const { repo, listener } = context;
  listener.stepEnded(build, build.results.length, stop.result);
  if (!run.state.settings.checkout || stop.reason === 'blocked') {
    run.apply(stopRun, stop);
    return;
  }
  // These did not get as far as the user's work tree.
  if (!stop.operation || stop.operation.kind === 'exec') {
    await enterCheckout(repo, run, tipOf(build));
  }
  const snapshot = stop.snapshot ?? (await snapshotTree(repo));
  const outdated = stop.files && (await fixupsReplacedAtStop(backends, build, stop.files));
  run
    .apply(stopRun, await withSuggestedFiles(repo, { ...stop, snapshot, outdatedFixups: outdated }))
    .save();
  await setAnchor(repo, run.state);
  // rerere must see git's conflict, and not what we make of it.
  await showRerereTheStop(repo, stop);
  if (stop.result.suggested) await layOutSuggestions(await backends.resolver(), stop);
}

function describeBreakage({ settings }: Context, build: Build, { group, log }: Breakage): Problem {
  const orSkip =
    group && !settings.isPartial && !settings.graduates && stepToDrop(build, group)
      ? ', or build without it with --on-failure=skip'
      : '';
  return {
    message: group
      ? `'${describeStep(group.lead)}' breaks the test of '${build.branch}'`
      : `the base '${build.base.localRev}' itself fails the test`,
    details: [
      `the output is in ${log}`,
      `the result that failed is commit ${shortId(tipOf(build))}`,
    ],
    hints: [
      'no branch has moved',
      group ? `fix that step${orSkip}` : 'fix the base, or check the command',
    ],
  };
}
