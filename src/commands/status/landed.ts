// Finds the topics' patches in the base, with a few git processes however many topics there are.
import { commitPaths, patchIds } from '../../git/diff-tree.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, reachable, type CommitSummary } from '../../git/rev-list.ts';

export interface TopicHistory {
  tip: Oid;
  /** Its commits that the base lacks, children first. */
  commits: CommitSummary[];
}

export interface Landing {
  /** The commits whose patch the base has too. */
  same: Set<Oid>;
}

export async function findLandings(
  repo: Repository,
  base: Oid,
  topics: readonly TopicHistory[],
): Promise<Landing[]> {
  const own = [
    ...new Set(topics.flatMap(({ commits }) => commits.filter(isPatch).map(({ id }) => id))),
  ];
  if (own.length === 0) return topics.map(() => ({ same: new Set() }));
  const forks = topics.map(forkPoints);
  const graph = await baseSince(repo, base, forks.flat());
  const theirs = [...graph].filter(([, parents]) => parents.length === 1).map(([id]) => id);

  // Comparing paths is cheap, and leaves few commits whose patches are worth comparing.
  const paths = await commitPaths(repo.git, [...own, ...theirs]);
  const pathsOf = (ids: Oid[]): Set<string | undefined> => new Set(ids.map((id) => paths.get(id)));
  const [ownPaths, theirPaths] = [pathsOf(own), pathsOf(theirs)];
  const suspects = theirs.filter((id) => ownPaths.has(paths.get(id)));
  const ids = await patchIds(repo.git, [
    ...own.filter((id) => theirPaths.has(paths.get(id))),
    ...suspects,
  ]);

  return topics.map(({ commits }, index) => {
    const compared = commits.filter(({ id }) => ids.has(id));
    // A patch from before the fork is the topic's own past, such as one that it applies again.
    const past = reachable(graph, compared.length > 0 ? (forks[index] ?? []) : []);
    const landed = new Set(suspects.filter((id) => !past.has(id)).map((id) => ids.get(id)));
    return { same: new Set(compared.map(({ id }) => id).filter((id) => landed.has(ids.get(id)))) };
  });
}

function isPatch(commit: CommitSummary): boolean {
  return commit.parents.length <= 1;
}

/** The commits of the base that the topic builds on. */
function forkPoints({ commits }: TopicHistory): Oid[] {
  const own = new Set(commits.map(({ id }) => id));
  return [...new Set(commits.flatMap(({ parents }) => parents).filter((id) => !own.has(id)))];
}

/** The base's history back to the oldest fork. */
async function baseSince(
  repo: Repository,
  base: Oid,
  forks: readonly Oid[],
): Promise<Map<Oid, Oid[]>> {
  if (forks.length === 0) return new Map();
  const oldest = await repo.git.line(['merge-base', '--octopus', ...new Set(forks)], {
    expect: [1],
  });
  return commitGraph(repo.git, { from: [base], not: oldest ? [oldest] : [] });
}
