// A group is a step with the fixups below it. It makes at most one commit, and is in the result or
// left out as a whole.
import { tipOf, type Replayed } from './build.ts';
import type { Oid } from './objects.ts';
import type { StepResult } from './result.ts';
import type { FixupStep, Step } from './step.ts';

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

export function groupsOf(steps: readonly Step[]): Group[] {
  const groups: Group[] = [];
  for (let at = 0; at < steps.length; at = groups.at(-1)?.end ?? 0) groups.push(groupAt(steps, at));
  return groups;
}

/** The groups whose lead has run. */
export function builtGroups(build: Replayed): BuiltGroup[] {
  return groupsOf(build.steps).flatMap((group) => {
    const result = build.results[group.start];
    const after = tipOf(build, Math.min(group.end, build.results.length));
    return result ? { ...group, result, before: tipOf(build, group.start), after } : [];
  });
}

export function groupsWithCommits(build: Replayed): BuiltGroup[] {
  return builtGroups(build).filter(({ before, after }) => before !== after);
}
