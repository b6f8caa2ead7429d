// A large set of topics that merge together. The largest is too costly to find.
import { type Build, builtSteps } from '../../model/build.ts';
import type { Clash } from '../../model/forecast.ts';
import { groupAt, groupsOf } from '../../model/group.ts';
import { isInTheWay } from '../../model/result.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import type { Backends } from '../backends/backends.ts';
import { rehearse } from '../engine/rehearsal.ts';
import type { Candidate } from './trials.ts';

/** Takes those with the fewest open conflicts first, each with all that it is built on. */
export function proposeSet(
  candidates: readonly Candidate[],
  clashes: readonly Clash[],
): Set<string> {
  const left = new Map(
    candidates.map((each) => [each.name, { ...each, rivals: new Set<string>() }]),
  );
  for (const {
    topics: [one = '', other = ''],
  } of clashes.filter(({ settledBy }) => !settledBy)) {
    left.get(one)?.rivals.add(other);
    left.get(other)?.rivals.add(one);
  }
  const chosen = new Set<string>();
  while (left.size > 0) {
    const cost = ({ rivals }: { rivals: Set<string> }): number =>
      [...rivals].filter((name) => left.has(name)).length;
    const next = [...left.values()].reduce((best, each) => (cost(each) < cost(best) ? each : best));
    const stack = [next.name, ...next.builtOn].filter((name) => !chosen.has(name));
    const rivals = stack.flatMap((name) => [...(left.get(name)?.rivals ?? [])]);
    const fits = stack.every((name) => left.has(name) && !rivals.includes(name));
    for (const name of fits ? stack : []) chosen.add(name);
    for (const name of fits ? [...stack, ...rivals] : [next.name]) left.delete(name);
  }
  return chosen;
}

/** Builds them with their fixups, and again without those that do not go in, until all do. Three topics can conflict where no two do. */
export async function buildSet(
  backends: Backends,
  planned: Build,
  names: ReadonlySet<string>,
): Promise<{ clean: string[]; rerereIds: string[] }> {
  const wanted = new Set(names);
  const rerereIds: string[] = [];
  for (;;) {
    const groups = groupsOf(planned.steps).filter(
      ({ lead }) => isMerge(lead) && wanted.has(labelOf(lead)),
    );
    const steps = groups.flatMap(({ lead, fixups }) => [lead, ...fixups]);
    const { build } = await rehearse({ ...planned, steps }, backends);
    rerereIds.push(...build.results.flatMap((result) => result.rerereIds ?? []));
    // A prelude stands for the merge that follows it.
    const failed = builtSteps(build)
      .filter(({ result }) => isInTheWay(result))
      .flatMap(
        ({ index }) =>
          build.steps
            .slice(groupAt(build.steps, index).start)
            .find((step) => step.origin !== 'prelude') ?? [],
      );
    if (failed.length === 0) {
      return { clean: [...new Set(groups.map(({ lead }) => labelOf(lead)))], rerereIds };
    }
    if (failed.filter((step) => wanted.delete(labelOf(step))).length === 0) {
      return { clean: [], rerereIds };
    }
  }
}
