// From a sheet to a build that is ready to run. Everything that can be known to fail is reported
// here, all at once, before anything has changed.
import { isAncestor } from '../../git/merge-base.ts';
import type { Oid } from '../../git/objects.ts';
import { branchRef, readRef } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { collecting, fatal, Fatal, withHints } from '../../problem.ts';
import { sheetLine, type Sheet } from '../../sheet/syntax.ts';
import type { Build, Settings } from '../../store/checkpoint.ts';
import type { Step } from '../../store/step.ts';
import { quote } from '../../wording.ts';
import type { Context } from '../core/listener.ts';
import { missingSteps } from './missing.ts';
import { branchIn, isRunnable, outlineSheet } from './outline.ts';
import { instructionFor } from './registry.ts';

export interface Placing {
  /** The steps go on top of this branch, and `base` is passed over. */
  onto?: string;
  /** The branches that the same run builds first. They need not exist yet. */
  after?: readonly string[];
}

export async function planBuild(
  context: Context,
  sheet: Sheet,
  settings: Settings,
  { onto, after = [] }: Placing = {},
): Promise<Build> {
  const { repo } = context;
  const branch = onto ?? sheet.name;
  const outline = await outlineSheet(context, sheet, settings.prefix, branch);
  const { forbids } = outline;
  const base = onto === undefined ? outline.base : undefined;
  const steps = onto === undefined ? outline.steps : outline.all.filter(isRunnable);
  if (onto === undefined) warnOfRestart(context, sheet);
  warnOfParkedTargets(context, outline.all);
  const mayBeMissing = (step: Step): boolean =>
    after.includes(branchIn(step.name, settings.prefix).branch) ||
    (settings.onFailure !== 'stop' && instructionFor(step.instruction).droppable === true);
  await verifySteps(
    context,
    sheet.name,
    [base ?? [], forbids, steps]
      .flat()
      .filter((step) => step.commit !== null || !mayBeMissing(step)),
  );

  const [oldTip, remoteTip] = await Promise.all([
    readRef(repo, branchRef(branch)),
    readRef(repo, trackingRef(settings.remote, branch)),
  ]);
  // A base that is yet to be built is filled in when its turn has come.
  const start = base
    ? (base.commit ?? '0'.repeat(repo.idLength))
    : await ownTip(repo, settings, oldTip, remoteTip);
  if (!start) {
    throw fatal(
      `there is no branch '${branch}' to add to`,
      onto === undefined
        ? "create it, or start its sheet with 'base <rev>'"
        : `create it with 'git branch ${quote(branch)} <rev>'`,
    );
  }
  const origin = { rev: base?.name ?? branch, commit: start };
  return {
    branch,
    sheet: sheet.name,
    oldTip,
    remoteTip,
    base: origin,
    appends: !base,
    forbids,
    steps,
    results: [],
    setbacks: {},
  };
}

/** After --fetch, an append-only branch first catches up with the remote, or no push could succeed. */
async function ownTip(
  repo: Repository,
  settings: Settings,
  local: Oid | null,
  remote: Oid | null,
): Promise<Oid | null> {
  if (local === null || remote === null) return local ?? remote;
  return settings.fetch && (await isAncestor(repo.git, local, remote)) ? remote : local;
}

async function verifySteps(context: Context, name: string, steps: readonly Step[]): Promise<void> {
  const problems = await missingSteps(
    context.repo,
    steps.filter((step) => step.commit === null),
  );
  for (const step of steps) {
    await collecting(problems, () => instructionFor(step.instruction).verify?.(step, context));
  }
  if (problems.length === 0) return;
  throw withHints(
    new Fatal(problems),
    `nothing has changed; 'git reintegrate --edit ${quote(name)}' opens the sheet`,
  );
}

function warnOfRestart({ listener }: Context, sheet: Sheet): void {
  const active = sheet.entries.filter(({ keyword }) => keyword !== '.' && keyword !== 'forbid');
  for (const entry of active.slice(1).filter(({ keyword }) => keyword === 'base')) {
    listener.warn({
      message: "this 'base' starts over, so the steps above it are not in the result",
      at: sheetLine(sheet.name, entry.line),
    });
  }
}

function warnOfParkedTargets({ listener }: Context, all: readonly Step[]): void {
  for (const [index, step] of all.entries()) {
    const above = all[index - 1];
    if (
      step.instruction !== 'fixup' ||
      above?.instruction !== '.' ||
      !/^merge\s/i.test(above.name)
    ) {
      continue;
    }
    listener.warn({
      message: 'the merge above this fixup is parked, so it folds into an earlier step',
      at: sheetLine(step.sheet, step.line),
      hints: ["park it too, with '. ' before it"],
    });
  }
}
