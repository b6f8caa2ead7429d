// --rebuild and --apply: plan, check and start a run.
import { currentBranch, requireBranchName } from '../git/refs.ts';
import { requireIdentity } from '../git/var.ts';
import { collecting, fatal, Fatal, type Problem } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { inBuildOrder, readFamily } from '../replay/plan/family.ts';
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
  return start(context, { action: 'rebuild', settings, returns: false }, async () => [
    await planBuild(context, sheet, settings),
  ]);
}

/** Every sheet or, given one, those linked to it. */
export function rebuildAll(
  context: Context,
  root: Sheet | undefined,
  settings: Settings,
): Promise<RunReport> {
  return start(context, { action: 'rebuild', settings, returns: true }, async () => {
    const builds: Build[] = [];
    const problems: Problem[] = [];
    const members = inBuildOrder(await readFamily(context, settings, root)).filter(
      (member) => !member.isFragment,
    );
    for (const [index, { sheet }] of members.entries()) {
      const after = members.slice(0, index).map((member) => member.sheet.name);
      await collecting(problems, async () =>
        builds.push(await planBuild(context, sheet, settings, { after })),
      );
    }
    if (problems.length > 0) throw new Fatal(problems);
    return builds;
  });
}

/** With `onto`, that branch is not checked out. */
export async function apply(
  context: Context,
  sheet: Sheet,
  settings: Settings,
  onto: string | undefined,
): Promise<RunReport> {
  const branch =
    onto === undefined
      ? await currentBranch(context.repo.git)
      : requireBranchName(onto.replace(/^refs\/heads\//, ''));
  if (branch === null) {
    throw fatal(
      'HEAD is detached, so there is no branch to apply the sheet to',
      'check out a branch, or name one with --onto',
    );
  }
  const placed = { ...settings, checkout: settings.checkout && onto === undefined };
  return start(context, { action: 'apply', settings: placed, returns: false }, async () => [
    await planBuild(context, sheet, placed, { onto: branch }),
  ]);
}

async function start(
  context: Context,
  kind: Pick<Run, 'action' | 'settings' | 'returns'>,
  plan: () => Promise<Build[]>,
): Promise<RunReport> {
  const { repo } = context;
  const { checkout, dryRun } = kind.settings;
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
  const [builds, origin] = [await checks[1], await checks[3]];
  const branch = builds.at(-1)?.branch;
  if (branch === undefined) {
    throw fatal(
      'there is no integration branch to build',
      "'git reintegrate --create <name>' starts one",
    );
  }
  if (checkout && !kind.returns && origin.branch !== branch) await refuseCheckedOut(repo, [branch]);
  return drive(
    context,
    { version: formatVersion, ...kind, branch, origin, builds, phase: { kind: 'running' } },
    false,
  );
}
