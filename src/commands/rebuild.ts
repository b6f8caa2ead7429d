// --rebuild and --apply: plan, check and start a run.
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

export async function rebuild(
  context: Context,
  sheet: Sheet,
  settings: Settings,
): Promise<RunReport> {
  return start(context, 'rebuild', await planBuild(context, sheet, settings), settings);
}

export async function apply(
  context: Context,
  sheet: Sheet,
  settings: Settings,
): Promise<RunReport> {
  const { branch } = await readHead(context.repo);
  if (branch === null)
    throw fatal(
      'HEAD is detached, so there is no branch to apply the sheet to',
      'check out a branch',
    );
  return start(context, 'apply', await planBuild(context, sheet, settings, branch), settings);
}

async function start(
  context: Context,
  action: Run['action'],
  build: Build,
  settings: Settings,
): Promise<RunReport> {
  const { repo } = context;
  const { checkout, dryRun } = settings;
  if (!dryRun) refuseDuringRubyRebuild(repo);
  const [origin] = await Promise.all([
    readHead(repo),
    requireIdentity(repo),
    checkout && requireCleanWorkTree(repo),
  ]);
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
