import type { Context } from '../context.ts';
import { presentCommits } from '../git/rev-parse.ts';
import type { Build } from '../model/build.ts';
import { compare, identityOf } from '../model/comparison.ts';
import type { Oid } from '../model/objects.ts';
import type { Held } from '../model/result.ts';
import { isMerge, type Step } from '../model/step.ts';
import { standingBuilds } from './builds.ts';
import { lastBuildWith, lastMergedCommit } from './log-summary.ts';

// The version of a topic that a build can fall back on.

/** The commit of the topic that was merged last. In a workspace the lock says that, and not this folder's log. */
export async function lastKnownCommit(
  { repo, settings }: Context,
  branch: string,
  id: string,
): Promise<Oid | undefined> {
  if (!settings.workspace) return lastMergedCommit(repo, branch, id);
  const [, locked] = settings.workspace.last?.versions.findLast(([topic]) => topic === id) ?? [];
  return (await presentCommits(repo, [locked]))[0];
}

/** The topic as it was in the last build that had it, in whichever clone that was made. */
export async function lastBuiltVersion(
  context: Context,
  build: Build,
  step: Step,
): Promise<Held | undefined> {
  const { repo, settings } = context;
  if (settings.workspace && isMerge(step)) {
    const commit = await lastKnownCommit(context, build.branch, step.topic.id);
    return commit ? { commit, since: settings.workspace.last?.time ?? 0 } : undefined;
  }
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
