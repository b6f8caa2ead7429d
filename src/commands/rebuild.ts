// --rebuild and --apply: plan, check and start a run.
import { currentBranch } from '../git/refs.ts';
import { requireIdentity } from '../git/var.ts';
import { fatal } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { planBuild } from '../replay/plan/plan.ts';
import { readHead } from '../replay/run/checkout.ts';
import { drive, type RunReport } from '../replay/run/drive.ts';
import {
  refuseCheckedOut,
  refuseDuringRubyRebuild,
  requireCleanWorkTree,
} from '../replay/run/preflight.ts';
import type { Sheet } from '../sheet/syntax.ts';
import type { Build, Run, Settings } from '../store/checkpoint.ts';
import { formatVersion } from '../store/versioned-json.ts';

export function rebuild(context: Context, sheet: Sheet, settings: Settings): Promise<RunReport> {
  return start(context, 'rebuild', settings, () => planBuild(context, sheet, settings));
}

export async function apply(
  context: Context,
  sheet: Sheet,
  settings: Settings,
): Promise<RunReport> {
  const branch = await currentBranch(context.repo.git);
  if (branch === null)
    throw fatal(
      'HEAD is detached, so there is no branch to apply the sheet to',
      'check out a branch',
    );
  return start(context, 'apply', settings, () => planBuild(context, sheet, settings, branch));
}

async function start(
  context: Context,
  action: Run['action'],
  settings: Settings,
  plan: () => Promise<Build>,
): Promise<RunReport> {
  const { repo } = context;
  const { checkout, dryRun } = settings;
  if (!dryRun) refuseDuringRubyRebuild(repo);
  const checks = [
    checkout && requireCleanWorkTree(repo),
    plan(),
    requireIdentity(repo),
    readHead(repo),
  ] as const;
  // They run together, and their failures are reported in this order.
  await Promise.allSettled(checks.map(async (check) => check));
  for (const check of checks) await check;
  const [build, origin] = [await checks[1], await checks[3]];
  if (checkout && origin.branch !== build.branch) await refuseCheckedOut(repo, [build.branch]);
  const run: Run = {
    version: formatVersion,
    action,
    branch: build.branch,
    settings,
    origin,
    builds: [build],
    phase: { kind: 'running' },
  };
  return drive(context, run, false);
}
