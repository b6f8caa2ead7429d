// From a sheet to a build that is ready to run. Everything that can be known to fail is reported
// here, all at once, before anything has changed.
import { branchRef, readRef } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import { fatal, Fatal, withHints } from '../../problem.ts';
import { sheetLine, type Sheet } from '../../sheet/syntax.ts';
import type { Build, Settings } from '../../store/checkpoint.ts';
import type { Step } from '../../store/step.ts';
import { quote } from '../../wording.ts';
import type { Context } from '../core/listener.ts';
import { missingSteps } from './missing.ts';
import { isRunnable, outlineSheet } from './outline.ts';
import { instructionFor } from './registry.ts';

/** With `onto`, the steps go on top of that branch and `base` is passed over. */
export async function planBuild(
  context: Context,
  sheet: Sheet,
  settings: Settings,
  onto?: string,
): Promise<Build> {
  const { repo } = context;
  const outline = await outlineSheet(context, sheet, settings.prefix);
  const branch = onto ?? sheet.name;
  const base = onto === undefined ? outline.base : undefined;
  const steps = onto === undefined ? outline.steps : outline.all.filter(isRunnable);
  if (onto === undefined) warnOfRestart(context, sheet);
  warnOfParkedTargets(context, outline.all);
  // --on-failure deals with a missing topic when its turn comes.
  const needed = steps.filter(
    (step) =>
      step.commit !== null ||
      settings.onFailure === 'stop' ||
      !instructionFor(step.instruction).droppable,
  );
  await verifySteps(context, sheet.name, base ? [base, ...needed] : needed);

  const oldTip = await readRef(repo, branchRef(branch));
  const remoteTip = await readRef(repo, trackingRef(settings.remote, branch));
  const start = base?.commit ?? oldTip ?? remoteTip;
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
    steps,
    results: [],
    setbacks: {},
  };
}

async function verifySteps(context: Context, name: string, steps: readonly Step[]): Promise<void> {
  const problems = await missingSteps(
    context.repo,
    steps.filter((step) => step.commit === null),
  );
  for (const step of steps) {
    try {
      await instructionFor(step.instruction).verify?.(step, context);
    } catch (error) {
      if (!(error instanceof Fatal)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length === 0) return;
  throw withHints(
    new Fatal(problems),
    `nothing has changed; 'git reintegrate --edit ${quote(name)}' opens the sheet`,
  );
}

function warnOfRestart({ listener }: Context, sheet: Sheet): void {
  const active = sheet.entries.filter((entry) => entry.keyword !== '.');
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
    if (step.instruction !== 'fixup' || above?.instruction !== '.' || !/^merge\s/i.test(above.name))
      continue;
    listener.warn({
      message: 'the merge above this fixup is parked, so it folds into an earlier step',
      at: sheetLine(step.sheet, step.line),
      hints: ["park it too, with '. ' before it"],
    });
  }
}
