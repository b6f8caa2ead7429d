// What a build on an append-only branch cannot see step by step.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { type Build, builtMerges, reviseResult, tipOf } from '../../model/build.ts';
import { compare } from '../../model/comparison.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import { lastBuild } from '../../store/builds.ts';
import { shortId } from '../../wording.ts';
import { Landings } from '../landing/landed.ts';

/** A merge may bring in the revert of another topic, which is then no longer in the branch. */
export async function markRevertedMeanwhile({ repo }: Context, build: Build): Promise<Build> {
  if (!build.appends || tipOf(build) === build.base.commit) return build;
  const merges = builtMerges(build);
  const landings = new Landings(
    repo,
    tipOf(build),
    merges.map(({ commit }) => commit),
  );
  let marked = build;
  for (const { index, commit } of merges) {
    const [revert] = (await landings.of(commit)).reverts;
    if (!revert) continue;
    const reason = { kind: 'reverted-meanwhile', by: revert.commit } as const;
    marked = reviseResult(marked, index, { outcome: 'skipped', leftOutBy: 'policy', reason });
  }
  return marked;
}

export async function warnOfRewoundTopics(
  { repo, listener }: Context,
  build: Build,
): Promise<void> {
  const last = build.appends ? await lastBuild(repo, build.branch) : undefined;
  const { moved = [], earlier } = last ? compare(build, last) : {};
  for (const step of moved.filter(isMerge)) {
    const [was, now] = [earlier?.get(step)?.commit, step.topic.commit];
    if (
      !was ||
      !now ||
      !(await repo.objects.info(was)) ||
      !(await isAncestor(repo.git, now, was))
    ) {
      continue;
    }
    listener.warn({
      message: `'${labelOf(step)}' is behind ${shortId(was)}, which stays in '${build.branch}'`,
      hints: ["if its author has dropped those commits, take them out with 'git revert'"],
    });
  }
}
