// A group is a step with the fixups below it. It makes at most one commit, and is in the result or
// left out as a whole.
import type { Oid } from './objects.ts';
import type { StepResult } from './result.ts';
import type { FixupStep, MergeStep, Step } from './step.ts';
import { topicId } from './topic.ts';

export interface Group {
  /** A fixup leads a group only as the first step of a build. */
  readonly lead: Step;
  readonly fixups: readonly FixupStep[];
  /** The index of the lead, and the index after the last fixup. */
  readonly start: number;
  readonly end: number;
}

export interface BuiltGroup extends Group {
  readonly result: StepResult;
  /** The tips around it; they are the same if it made no commit. */
  readonly before: Oid;
  readonly after: Oid;
}

/** The group that holds the step with this index. */
export function groupAt(steps: readonly Step[], index: number): Group {
  let start = index;
  while (start > 0 && steps[start]?.kind === 'fixup') start--;
  const lead = steps[start];
  if (!lead) throw new Error(`there is no step ${index}`);
  const fixups: FixupStep[] = [];
  for (
    let next = steps[start + 1];
    next?.kind === 'fixup';
    next = steps[start + 1 + fixups.length]
  ) {
    fixups.push(next);
  }
  return { lead, fixups, start, end: start + 1 + fixups.length };
}

/** The index of the first prelude of that step, or its own if it has none. A prelude may have carried fixups below it. */
export function startOfPreludes(steps: readonly Step[], index: number): number {
  let start = index;
  while (!isInPrelude(steps, index) && isInPrelude(steps, start - 1)) start--;
  return start;
}

/** Whether that step is a prelude, or a fixup of one. */
export function isInPrelude(steps: readonly Step[], index: number): boolean {
  return steps[index] !== undefined && groupAt(steps, index).lead.origin === 'prelude';
}

export function groupsOf(steps: readonly Step[]): Group[] {
  const groups: Group[] = [];
  for (let at = 0; at < steps.length; at = groups.at(-1)?.end ?? 0) groups.push(groupAt(steps, at));
  return groups;
}

/** A topic's own fixups, wherever an edit has left them, and those below it that name no topic. */
export function fixupsOfTopic(steps: readonly Step[], merge: MergeStep): FixupStep[] {
  return groupsOf(steps).flatMap(({ lead, fixups }) =>
    fixups.filter(({ pair }) => (pair?.owner ? pair.owner === merge.topic.id : lead === merge)),
  );
}

/** The fixups that adapt this topic and another to each other, whichever of the two has them. */
export function fixupsNeeding(steps: readonly Step[], topic: string): FixupStep[] {
  return steps.flatMap((step) =>
    step.kind === 'fixup' &&
    step.pair &&
    [step.pair.owner, topicId(step.pair.partner)].includes(topic)
      ? step
      : [],
  );
}
