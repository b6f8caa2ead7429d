// Finds the commits on the branch that no build made, and that this build leaves behind.
import { readCommit } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, listCommits, type CommitSummary } from '../../git/rev-list.ts';
import type { Problem } from '../../problem.ts';
import { buildsRef, type BuildRecord } from '../../store/builds.ts';
import { tipOf, type Build } from '../../store/checkpoint.ts';
import { count, firstLine, shortId } from '../../wording.ts';

/** `others` are the old tips of the branches built before this one, whose commits are their own matter. */
export async function handMadeWarning(
  repo: Repository,
  build: Build,
  last: BuildRecord | undefined,
  replaced: Oid,
  others: readonly Oid[],
): Promise<Problem | undefined> {
  const tip = tipOf(build);
  if (replaced === tip || replaced === last?.tip) return undefined;
  const line = await listCommits(repo.git, {
    from: [replaced],
    not: [tip, ...others],
    firstParent: true,
  });
  const onTop = line.findIndex(({ parents }) => parents[0] === last?.tip) + 1;
  // If it did not grow from our last build, another program built it: its merges are not by hand.
  const suspects =
    last && onTop > 0
      ? line.slice(0, onTop)
      : await withoutRemade(
          repo,
          build,
          last,
          line.filter(({ parents }) => parents.length < 2),
        );
  const lost = suspects.filter(({ id }) => !build.steps.some((step) => step.commit === id));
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

/** Drops the commits that a build made, now or earlier. */
async function withoutRemade(
  repo: Repository,
  build: Build,
  last: BuildRecord | undefined,
  commits: CommitSummary[],
): Promise<CommitSummary[]> {
  const made = await Promise.all(
    build.results.map(async ({ tip }) => firstLine((await readCommit(repo, tip)).message).trim()),
  );
  const unlike = commits.filter(
    ({ subject }) => !made.some((title) => subject.trim().startsWith(title)),
  );
  if (!last) return unlike;
  const unrecorded = await commitGraph(repo.git, {
    from: unlike.map(({ id }) => id),
    not: [last.id],
  });
  return unlike.filter(({ id }) => unrecorded.has(id));
}
