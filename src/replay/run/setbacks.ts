// --on-failure: a topic that fails is held back at its last good commit, or left out. The build
// goes back to just before that topic, and on from there.
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { standingBuilds } from '../../store/builds.ts';
import type { Build, Setback, Settings } from '../../store/checkpoint.ts';
import { builtCommit, describeStep, type Step } from '../../store/step.ts';
import { groupStart } from '../core/groups.ts';
import { instructionFor } from '../plan/registry.ts';

/** Steps are not told apart by index, since running one can add others. */
export function setbackKey({ sheet, line, name }: Step): string {
  return `${sheet}:${line}:${name}`;
}

/** Records that step `index` failed, and says whether the build can go on without it. */
export async function setBack(
  repo: Repository,
  build: Build,
  settings: Settings,
  index: number,
  why: Omit<Setback, 'held'>,
): Promise<boolean> {
  const start = groupStart(build.steps, index);
  const [step, failed] = [build.steps[start], build.steps[index]];
  if (
    settings.onFailure === 'stop' ||
    !step ||
    !failed ||
    !instructionFor(step.instruction).droppable
  ) {
    return false;
  }
  const before = build.setbacks[setbackKey(step)];
  const last =
    settings.onFailure === 'hold' && !before && step.commit
      ? await lastBuiltVersion(repo, build, step)
      : undefined;
  const reason = failed === step ? why.reason : `${describeStep(failed)}: ${why.reason}`;
  build.setbacks[setbackKey(step)] = before
    ? { ...before, held: undefined, reason: `${before.reason}; its last built version fails too` }
    : { ...why, reason, held: last?.commit === step.commit ? undefined : last };
  build.results.length = start;
  return true;
}

/** The topic as it was in the last build that had it. */
export async function lastBuiltVersion(
  repo: Repository,
  build: Build,
  { instruction, name }: Step,
): Promise<{ commit: Oid; since: number } | undefined> {
  if (instruction !== 'merge') return undefined;
  for await (const { steps, results, time } of standingBuilds(repo, build.branch)) {
    const index = steps.findLastIndex(
      (step) => step.instruction === instruction && step.name === name,
    );
    const commit = builtCommit(steps[index], results[index]);
    if (commit && (await repo.objects.info(commit))) {
      return { commit, since: results[index]?.held?.since ?? time };
    }
  }
  return undefined;
}
