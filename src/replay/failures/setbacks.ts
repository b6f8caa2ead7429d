// --on-failure: a topic that fails is held back at its last good commit, or left out. The build
// goes back to just before that topic, and on from there.
import type { Context } from '../../context.ts';
import { type Build, nextStep, type Setback, setbackOf, setBackStep } from '../../model/build.ts';
import { type Group, groupAt } from '../../model/group.ts';
import { describeStep, isDroppable, isMerge, type Step, topicOf } from '../../model/step.ts';
import { lastBuiltVersion } from '../../store/last-built.ts';
import { handWorkIn, keepAbandoned } from '../checkout/abandoned.ts';
import { Holdings } from '../landing/holdings.ts';

/** The build without step `index`, which failed; or undefined if it cannot go on without it. */
export async function setBack(
  context: Context,
  build: Build,
  index: number,
  why: Omit<Setback, 'held'>,
): Promise<Build | undefined> {
  const { settings } = context;
  const group = groupAt(build.steps, index);
  const failed = build.steps[index] ?? group.lead;
  const step = settings.onFailure === 'stop' ? undefined : stepToDrop(build, group, failed);
  if (!step) return undefined;
  await keepAbandoned(context, handWorkIn(build, group.start));
  const before = setbackOf(build, step);
  if (before) {
    const trials = [before.reason, why.reason].flatMap((each) =>
      each.kind === 'test' ? (each.trials ?? []) : [],
    );
    const reason = {
      ...before.reason,
      ...(before.reason.kind === 'test' && { trials }),
      olderFailsToo: true,
    };
    return setBackStep(build, index, step, { ...before, held: undefined, reason });
  }
  const commit = topicOf(step)?.commit;
  const last =
    settings.onFailure === 'hold' && commit
      ? await lastBuiltVersion(context, build, step)
      : undefined;
  // What has landed is no version to fall back on, and may be that of an earlier topic of this name.
  const hasLanded =
    last &&
    isMerge(step) &&
    !build.appends &&
    (await new Holdings(context, build.base.commit).hasLanded(step.topic, last.commit));
  const reason =
    failed.kind === 'fixup' && failed !== step
      ? { ...why.reason, fixup: describeStep(failed, 'rev') }
      : why.reason;
  return setBackStep(build, index, step, {
    ...why,
    reason,
    held: hasLanded || last?.commit === commit ? undefined : last,
  });
}

/** A group goes as a whole. Below a step that must stay, such as a `commit`, a fixup goes alone. */
export function stepToDrop(build: Build, { lead, fixups }: Group, failed = lead): Step | undefined {
  if (isDroppable(lead) && lead.kind !== 'fixup') return lead;
  if (failed !== lead) return failed;
  const isIn = (step: Step): boolean => isDroppable(step) && !setbackOf(build, step);
  const isRunning = failed === nextStep(build);
  return (isRunning ? [lead] : [lead, ...fixups]).findLast(isIn);
}
