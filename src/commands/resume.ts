// --continue, --skip and --abort.
import type { Context } from '../context.ts';
import type { Repository } from '../git/repository.ts';
import { leaveOutStep, tipOf } from '../model/build.ts';
import type { CommandOptions } from '../model/command.ts';
import type { Oid } from '../model/objects.ts';
import type { Notice } from '../model/report.ts';
import { currentBuild, overrideSettings, type RunReport, stopOf } from '../model/run.ts';
import { fatal } from '../problem.ts';
import { clearStep, isOursToClear, leaveCheckout, leaveStop } from '../replay/checkout/clear.ts';
import {
  refuseDuringRubyRebuild,
  requireCleanWorkTree,
  stopHint,
} from '../replay/checkout/preflight.ts';
import { drive } from '../replay/engine/drive.ts';
import { hasMovedRefs } from '../replay/publish/publish.ts';
import { concludeStop } from '../replay/stops/conclude.ts';
import { keepWork } from '../replay/stops/keep-work.ts';
import { recordProgress } from '../replay/stops/progress.ts';
import { abandonAnswers } from '../replay/stops/rerere-at-stop.ts';
import { ActiveRun } from '../store/active-run.ts';
import { loadCheckpoint } from '../store/checkpoint.ts';

export async function continueRun(context: Context, options: CommandOptions): Promise<RunReport> {
  const { repo } = context;
  const run = requireRun(repo, options);
  const [build, stop] = [currentBuild(run.state), stopOf(run.state)];
  if (build && stop && stop.reason !== 'error') {
    const result = await concludeStop(repo, run.state, build, stop);
    await (result
      ? keepWork(context, run, build, stop, result)
      : abandonAnswers(context, build, stop));
    leaveStop(run);
  } else if (build) {
    await clearLeftovers(context, run, tipOf(build));
  }
  return drive(context, run, { resumed: true });
}

export async function skipStep(context: Context, options: CommandOptions): Promise<RunReport> {
  const run = requireRun(context.repo, options);
  const [build, stop] = [currentBuild(run.state), stopOf(run.state)];
  if (!build || !stop) throw fatal('the run was cut short, not stopped at a step', stopHint);
  await abandonAnswers(context, build, stop);
  await clearLeftovers(context, run, tipOf(build));
  const skipped = leaveOutStep(build, {
    ...stop.result,
    outcome: 'skipped',
    stopped: true,
    replays: undefined,
    reason: 'skipped with --skip',
    leftOutBy: stop.reason === 'pause' ? undefined : 'user',
  });
  recordProgress(context, run, skipped);
  run.save();
  return drive(context, run, { resumed: true });
}

export async function abortRun(context: Context): Promise<Notice> {
  const run = requireRun(context.repo, {});
  if (await hasMovedRefs(context.repo, run.state)) {
    await drive(context, run, { resumed: true });
    return { message: `'${run.state.branch}' had already moved, so the run was finished instead.` };
  }
  const [build, stop] = [currentBuild(run.state), stopOf(run.state)];
  if (build && stop) await abandonAnswers(context, build, stop);
  await leaveCheckout(context, run, build && tipOf(build));
  return { message: 'Aborted; no branch has moved.' };
}

function requireRun(repo: Repository, options: CommandOptions): ActiveRun {
  const run = loadCheckpoint(repo);
  if (run) return new ActiveRun(repo, overrideSettings(run, options));
  refuseDuringRubyRebuild(repo);
  throw fatal('no rebuild is in progress', "start one with 'git reintegrate --rebuild <name>'");
}

async function clearLeftovers(context: Context, run: ActiveRun, tip: Oid): Promise<void> {
  const { repo } = context;
  const isOurs = await isOursToClear(repo);
  if (!isOurs) await requireCleanWorkTree(repo);
  const phase = leaveStop(run);
  if (isOurs) await clearStep(context, tip, phase);
}
