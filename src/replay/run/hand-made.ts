// Finds the commits on the branch that no build made, and that this build leaves behind.
import { isAncestor } from '../../git/merge-base.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { listCommits } from '../../git/rev-list.ts';
import type { Problem } from '../../problem.ts';
import { buildsRef, type BuildRecord } from '../../store/builds.ts';
import { tipOf, type Build } from '../../store/checkpoint.ts';
import { count, shortId } from '../../wording.ts';

export async function handMadeWarning(
  repo: Repository,
  build: Build,
  last: BuildRecord | undefined,
  replaced: Oid,
): Promise<Problem | undefined> {
  const tip = tipOf(build);
  if (replaced === tip || replaced === last?.tip) return undefined;
  const built = last && ((await isAncestor(repo.git, last.tip, replaced)) ? last.tip : last.id);
  let lost = await listCommits(repo.git, {
    from: [replaced],
    not: [tip, built ?? []].flat(),
    firstParent: true,
  });
  lost = lost.filter(({ id }) => !build.steps.some((step) => step.commit === id));
  if (!last && lost.length > 0) {
    // With no record, take merges, and commits like the new ones, for an earlier build's.
    const made = await listCommits(repo.git, {
      from: [tip],
      not: [build.base.commit],
      firstParent: true,
    });
    lost = lost.filter(
      ({ parents, subject }) =>
        parents.length < 2 &&
        !made.some((commit) => subject.trim().startsWith(commit.subject.trim())),
    );
  }
  if (!lost[0]) return undefined;
  return {
    message: `'${build.branch}' had ${count(lost.length, 'commit')} made by hand, which the rebuild leaves out`,
    details: lost.map(({ id, subject }) => `${shortId(id)} ${subject}`),
    hints: [
      `to keep one, add a line such as 'pick ${shortId(lost[0].id)}' to the sheet`,
      `they stay reachable from ${buildsRef(build.branch)}`,
    ],
  };
}
