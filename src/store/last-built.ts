import type { Repository } from '../git/repository.ts';
import type { Build } from '../model/build.ts';
import { compare, identityOf } from '../model/comparison.ts';
import type { Held } from '../model/result.ts';
import { isMerge, type Step } from '../model/step.ts';
import { standingBuilds } from './builds.ts';
import { lastBuildWith } from './log-summary.ts';

// The version of a topic that a build can fall back on.
/** The topic as it was in the last build that had it, in whichever clone that was made. */
export async function lastBuiltVersion(
  repo: Repository,
  build: Build,
  step: Step,
): Promise<Held | undefined> {
  if (!isMerge(step) || !(await lastBuildWith(repo, build.branch, [identityOf(step)]))) {
    return undefined;
  }
  for await (const record of standingBuilds(repo, build.branch)) {
    const old = compare(build, record).earlier.get(step);
    if (old?.commit && (await repo.objects.info(old.commit))) {
      return { commit: old.commit, since: old.result.held?.since ?? record.time };
    }
  }
  return undefined;
}
