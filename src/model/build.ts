// One branch being built, and every way in which that state can change.
import { remembered } from '../remembered.ts';
import { type BuiltGroup, groupAt, groupsOf, startOfPreludes } from './group.ts';
import type { Oid } from './objects.ts';
import type { Reason } from './reason.ts';
import { type StepResult, wentIn } from './result.ts';
import type { Rule } from './rule.ts';
import {
  atCommit,
  describeStep,
  type ForbidLine,
  isMerge,
  isPinned,
  type Line,
  type MergeStep,
  stemsFrom,
  type Step,
  topicOf,
} from './step.ts';
import type { FoundTopic } from './topic.ts';

/** Steps on a base, with the results of the first of them. A build is one, and so is its record. */
export interface Replayed {
  readonly base: FoundTopic;
  /** Whether the steps go on top of the branch itself. */
  readonly appends: boolean;
  readonly steps: readonly Step[];
  readonly results: readonly StepResult[];
}

export interface Build extends Replayed {
  readonly branch: string;
  readonly sheet: string;
  /** The branch before the run. */
  readonly oldTip: Oid | null;
  /** The remote's branch, as last fetched. */
  readonly remoteTip: Oid | null;
  readonly forbids: readonly ForbidLine[];
  readonly rules: readonly Rule[];
  /** By the key of the step. */
  readonly setbacks: Readonly<Record<string, Setback>>;
}

/** Why a step is to be left out when its turn comes or, with `held`, to go in at an older commit. */
export interface Setback extends Pick<
  StepResult,
  'conflicts' | 'rerereIds' | 'conflictsWith' | 'suggested' | 'held'
> {
  readonly reason: Reason;
}

/** A step that has run. */
export interface BuiltStep {
  readonly step: Step;
  readonly result: StepResult;
  readonly index: number;
  /** The tip that it ran on. */
  readonly before: Oid;
  /** The commit of its topic that went in, if one did. */
  readonly commit: Oid | undefined;
}

/** The tip after the first `steps` steps. */
export function tipOf(
  build: Pick<Replayed, 'base' | 'results'>,
  steps = build.results.length,
): Oid {
  return build.results[steps - 1]?.tip ?? build.base.commit;
}

export function nextStep({ steps, results }: Replayed): Step | undefined {
  return steps[results.length];
}

export const builtSteps = remembered((build: Replayed): readonly BuiltStep[] =>
  build.results.flatMap((result, index) => {
    const step = build.steps[index];
    if (!step) return [];
    const commit = wentIn(result) ? (result.held?.commit ?? topicOf(step)?.commit) : undefined;
    return { step, result, index, before: tipOf(build, index), commit: commit ?? undefined };
  }),
);

/** The merges of topics that went in, if only in an older version. */
export function builtMerges(build: Replayed): (BuiltStep & { step: MergeStep; commit: Oid })[] {
  return builtSteps(build).flatMap(({ step, commit, ...rest }) =>
    isMerge(step) && step.origin !== 'prelude' && commit ? { ...rest, step, commit } : [],
  );
}

/** The steps that were left out or held back, though the sheet asks for them. */
export function absentSteps(build: Replayed): BuiltStep[] {
  return builtSteps(build).filter(({ result }) => result.leftOutBy);
}

export function setbackOf({ setbacks }: Build, step: Step): Setback | undefined {
  return setbacks[step.key];
}

/** The step as it runs: at an older commit, if it is held back. */
export function asHeld(build: Build, step: Step): Step {
  const held = setbackOf(build, step)?.held;
  return held ? atCommit(step, held.commit) : step;
}

export function finishStep(build: Build, result: StepResult): Build {
  return { ...build, results: [...build.results, result] };
}

/** Passes over the next step, and the fixups that belong to it. */
export function leaveOutStep(build: Build, why: Omit<StepResult, 'tip'>): Build {
  const tip = tipOf(build);
  const { lead, fixups, start } = groupAt(build.steps, build.results.length);
  const orphans = start === build.results.length && lead.kind !== 'fixup' ? fixups : [];
  const reason = { kind: 'lead-left-out', name: describeStep(lead, 'rev') } as const;
  const results = orphans.map((): StepResult => ({ outcome: 'skipped', tip, reason }));
  return { ...build, results: [...build.results, { ...why, tip }, ...results] };
}

/**
 * Goes back to just before the group of step `index`, to run it again under this setback. The later
 * steps that failed get another try, since this one may have been the cause.
 */
export function setBackStep(build: Build, index: number, step: Step, setback: Setback): Build {
  const { start, end } = groupAt(build.steps, index);
  const later = new Set(build.steps.slice(end).map(({ key }) => key));
  const standing = Object.entries(build.setbacks).filter(
    ([key, { reason }]) =>
      !later.has(key) || reason.kind === 'skipped' || reason.kind === 'unreachable',
  );
  return withSetback(
    { ...rewind(build, start), setbacks: Object.fromEntries(standing) },
    step,
    setback,
  );
}

export function withSetback(build: Build, step: Step, setback: Setback): Build {
  return { ...build, setbacks: { ...build.setbacks, [step.key]: setback } };
}

/** Goes back to just before step `index` and its preludes. What the later steps added is worked out anew. */
export function rewind(build: Build, index: number): Build {
  const start = startOfPreludes(build.steps, index);
  return {
    ...build,
    steps: build.steps.filter(
      (each, at) => at < start || at === index || !['carried', 'prelude'].includes(each.origin),
    ),
    results: build.results.slice(0, start),
  };
}

/** Corrects what is said of a step that has run. Its tip stays. */
export function reviseResult(
  build: Build,
  index: number,
  change: Partial<Omit<StepResult, 'tip'>>,
): Build {
  const results = build.results.map((result, at) =>
    at === index ? { ...result, ...change } : result,
  );
  return { ...build, results };
}

/** Puts the patches of the next step after it. After a setback the build comes by here again. */
export function expandSeries(build: Build, patches: readonly Step[]): Build {
  const series = nextStep(build);
  const steps = build.steps.filter((step) => !series || !stemsFrom(step, series));
  return { ...build, steps: steps.toSpliced(build.results.length + 1, 0, ...patches) };
}

export function insertSteps(build: Build, index: number, ...steps: Step[]): Build {
  return { ...build, steps: build.steps.toSpliced(index, 0, ...steps) };
}

/** Takes the revs that have a commit in `commits` to mean that commit. */
export function rebindTopics(build: Build, commits: ReadonlyMap<string, Oid>): Build {
  const rebound = <L extends Line>(line: L): L => {
    const commit = commits.get(topicOf(line)?.rev ?? '');
    return commit && !isPinned(line) ? atCommit(line, commit) : line;
  };
  // Topics may hold the old history of a forbidden branch as well as the new.
  const added = build.forbids
    .map(rebound)
    .filter(({ topic }) => !build.forbids.some((rule) => rule.topic.commit === topic.commit));
  return {
    ...build,
    base: { ...build.base, commit: commits.get(build.base.rev) ?? build.base.commit },
    steps: build.steps.map(rebound),
    forbids: [...build.forbids, ...added],
  };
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
