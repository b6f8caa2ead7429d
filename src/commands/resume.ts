// --continue, --skip and --abort.
import type { Oid } from '../git/objects.ts';
import type { Repository } from '../git/repository.ts';
import { fatal } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { clearStep, isOursToClear, leaveCheckout, leaveStop } from '../replay/run/checkout.ts';
import { drive, type RunReport } from '../replay/run/drive.ts';
import { keepWork } from '../replay/run/keep-work.ts';
import {
  refuseDuringRubyRebuild,
  requireCleanWorkTree,
  stopHint,
} from '../replay/run/preflight.ts';
import { hasMovedRefs } from '../replay/run/publish.ts';
import { leaveOut } from '../replay/run/results.ts';
import { concludeStop } from '../replay/run/resume.ts';
import {
  currentBuild,
  loadCheckpoint,
  saveCheckpoint,
  tipOf,
  type Run,
  type Settings,
} from '../store/checkpoint.ts';
import type { Notice } from './notice.ts';

export async function continueRun(
  context: Context,
  overrides: Partial<Settings>,
): Promise<RunReport> {
  const { repo } = context;
  const run = requireRun(repo, overrides);
  const build = currentBuild(run);
  if (build && run.phase.kind === 'stopped' && run.phase.reason !== 'error') {
    const result = await concludeStop(repo, run, build, run.phase);
    if (result) await keepWork(context, run, build, run.phase, result);
    leaveStop(repo, run);
  } else if (build) {
    await clearLeftovers(context, run, tipOf(build));
  }
  return drive(context, run, true);
}

export async function skipStep(context: Context, overrides: Partial<Settings>): Promise<RunReport> {
  const run = requireRun(context.repo, overrides);
  const build = currentBuild(run);
  if (!build || run.phase.kind !== 'stopped') {
    throw fatal('the run was cut short, not stopped at a step', stopHint);
  }
  const { reason, result } = run.phase;
  await clearLeftovers(context, run, tipOf(build));
  const why = {
    reason: 'skipped with --skip',
    leftOutBy: reason === 'pause' ? undefined : ('user' as const),
  };
  leaveOut(context.listener, build, {
    ...result,
    outcome: 'skipped',
    stopped: true,
    replays: undefined,
    ...why,
  });
  saveCheckpoint(context.repo, run);
  return drive(context, run, true);
}

export async function abortRun(context: Context): Promise<Notice> {
  const run = requireRun(context.repo);
  if (await hasMovedRefs(context.repo, run)) {
    await drive(context, run, true);
    return { message: `'${run.branch}' had already moved, so the run was finished instead.` };
  }
  const build = currentBuild(run);
  await leaveCheckout(context, run, build && tipOf(build));
  return { message: 'Aborted; no branch has moved.' };
}

function requireRun(repo: Repository, overrides: Partial<Settings> = {}): Run {
  const run = loadCheckpoint(repo);
  if (run) return { ...run, settings: { ...run.settings, ...overrides } };
  refuseDuringRubyRebuild(repo);
  throw fatal('no rebuild is in progress', "start one with 'git reintegrate --rebuild'");
}

async function clearLeftovers(context: Context, run: Run, tip: Oid): Promise<void> {
  const { repo } = context;
  const isOurs = await isOursToClear(repo);
  if (!isOurs) await requireCleanWorkTree(repo);
  const phase = leaveStop(repo, run);
  if (isOurs) await clearStep(context, tip, phase);
}
