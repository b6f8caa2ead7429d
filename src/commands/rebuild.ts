// --rebuild, --rewind and --apply: plan, check and start a run.
import { type Context, withSettings } from '../context.ts';
import { currentBranch, readRef, requireBranchName } from '../git/refs.ts';
import { publishedRef } from '../git/remote.ts';
import { requireIdentity } from '../git/var.ts';
import type { Build } from '../model/build.ts';
import { type Run, type RunReport, startRun } from '../model/run.ts';
import { branchNameOf } from '../model/topic.ts';
import { advice, allEnded, collecting, Fatal, fatal, type Problem } from '../problem.ts';
import { readHead } from '../replay/checkout/head.ts';
import {
  refuseCheckedOut,
  refuseDuringRubyRebuild,
  requireCleanWorkTree,
} from '../replay/checkout/preflight.ts';
import { drive, type Driving } from '../replay/engine/drive.ts';
import { inBuildOrder, readFamily } from '../replay/plan/family.ts';
import { ownTip, type Placing, planBuild } from '../replay/plan/plan.ts';
import { refuseRevertedTopics } from '../replay/plan/rewinding.ts';
import { findRewindRollbacks, findRollbacks } from '../replay/publish/rollback.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { ActiveRun } from '../store/active-run.ts';
import { readPosition } from '../store/position.ts';
import { quote } from '../wording.ts';
import { refuseRollback } from './share/refuse-rollback.ts';

/** What --graduate, --revert and --locked add to a run. */
export interface Moving extends Pick<Run, 'pending'>, Pick<Driving, 'accept'> {
  /** Gives the build to run in place of the planned one. */
  adjust?: (build: Build) => Build;
  /** Throws if the plan must not be run. */
  check?: (build: Build) => Promise<void>;
}

/** The sheet may still be on its way, while the work tree is checked. */
export async function rebuild(
  context: Context,
  sheet: Sheet | Promise<Sheet>,
  moving?: Moving,
): Promise<RunReport> {
  const plan = async (): Promise<Build[]> => [await planChecked(context, await sheet)];
  const [, report] = await allEnded([sheet, start(context, 'rebuild', plan, moving)]);
  return report;
}

/** Every sheet or, given one, those linked to it. */
export function rebuildAll(context: Context, root: Sheet | undefined): Promise<RunReport> {
  return start(context, 'rebuild', async () => {
    const builds: Build[] = [];
    const problems: Problem[] = [];
    const members = inBuildOrder(await readFamily(context, root)).filter(
      (member) => !member.isFragment,
    );
    for (const [index, { sheet }] of members.entries()) {
      const after = members.slice(0, index).map((member) => member.sheet.name);
      await collecting(problems, async () => builds.push(await planChecked(context, sheet, after)));
    }
    if (problems.length > 0) throw new Fatal(problems);
    return builds;
  });
}

/** With `onto`, that branch is not checked out. */
export async function apply(
  context: Context,
  sheet: Sheet,
  onto: string | undefined,
): Promise<RunReport> {
  const { settings } = context;
  const branch =
    onto === undefined
      ? await currentBranch(context.repo)
      : requireBranchName(onto.replace(/^refs\/heads\//, ''));
  if (branch === null) {
    throw fatal(
      'HEAD is detached, so there is no branch to apply the sheet to',
      'check out a branch, or name one with --onto',
    );
  }
  return applyTo(
    withSettings(context, { checkout: settings.checkout && onto === undefined }),
    sheet,
    { onto: branch },
  );
}

/** Puts steps of the sheet on top of a branch. That is not recorded as a build. */
export function applyTo(
  context: Context,
  sheet: Sheet,
  placing: Placing & { onto: string },
  moving?: Moving,
): Promise<RunReport> {
  const { settings } = context;
  const branch = placing.onto;
  if (settings.push && branch !== sheet.name) {
    context.listener.warn({
      message: `--push sends '${sheet.name}' and its sheet, not '${branch}'`,
      hints: [`to send that too, run: git push ${quote(settings.remote)} ${quote(branch)}`],
    });
  }
  const placed = withSettings(context, {
    isPartial: placing.only !== undefined,
    atLeast: undefined,
  });
  return start(placed, 'apply', async () => [await planBuild(placed, sheet, placing)], moving);
}

/** A build that could not be pushed is refused now, before it costs a resolution or moves a branch. */
async function planChecked(
  context: Context,
  sheet: Sheet,
  after: readonly string[] = [],
): Promise<Build> {
  const { settings } = context;
  const build = await planBuild(context, sheet, { after });
  if (!/[^0]/.test(build.base.commit)) {
    // The base is yet to be built here, so the remote's stands in for it.
    const ref = publishedRef(context.repo, settings.remote, branchNameOf(build.base));
    const commit = settings.push && (await readRef(context.repo, ref));
    if (commit) {
      await refuseRollback(context, sheet, { ...build, base: { ...build.base, commit } }, after);
    }
    return build;
  }
  const position = await readPosition(context.repo, sheet.name, settings.remote);
  if (build.appends && position.rewound === 'there') {
    context.listener.note({
      message: `'${settings.remote}' has rewound '${sheet.name}', and this build follows that`,
    });
  }
  if (build.appends && !settings.rewinds) return build;
  const old = build.appends && (await ownTip(context, sheet.name, position));
  if (old) await refuseRevertedTopics(context, build, old);
  if (settings.push) await refuseRollback(context, sheet, build, after);
  const { last: earlier } = position;
  const rollbacks = old
    ? await findRewindRollbacks(context, sheet, build, old)
    : earlier
      ? await findRollbacks(context, sheet, { wanted: build, earlier, after })
      : [];
  for (const { what, remedies, needsFamily } of rollbacks) {
    context.listener.warn({
      message: `${what}, so commits leave '${sheet.name}'`,
      hints: needsFamily
        ? [advice`to build that first, run: ${{ rebuild: true, all: true, name: sheet.name }}`]
        : remedies,
    });
  }
  return build;
}

async function start(
  context: Context,
  action: Run['action'],
  plan: () => Promise<Build[]>,
  { pending, check, accept, adjust = (build) => build }: Moving = {},
): Promise<RunReport> {
  const { repo, settings } = context;
  const { checkout, dryRun } = settings;
  if (!dryRun) refuseDuringRubyRebuild(repo);

  const [, builds, , origin] = await allEnded([
    checkout && requireCleanWorkTree(repo),
    plan().then((planned) => planned.map(adjust)),
    requireIdentity(repo),
    readHead(repo),
  ]);
  const branch = builds.at(-1)?.branch;
  if (branch === undefined) {
    throw fatal(
      'there is no integration branch to build',
      advice`'${{ create: true }} <name>' starts one`,
    );
  }
  for (const build of builds) await check?.(build);
  if (checkout && !settings.family && origin.branch !== branch) {
    await refuseCheckedOut(repo, [branch]);
  }
  return drive(
    context,
    new ActiveRun(repo, startRun({ action, settings, branch, origin, builds, pending })),
    { accept },
  );
}
