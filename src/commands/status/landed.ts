// Finds the topics' patches in the base, with a few git processes however many topics there are.
import { commitPaths, patchIds } from '../../git/diff-tree.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import type { CommitSummary } from '../../git/rev-list.ts';
import { BaseHistory } from './base-history.ts';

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
  const [history, ownPaths] = await Promise.all([
    BaseHistory.load(repo, base, topics.map(forkPoints)),
    commitPaths(repo.git, own),
  ]);
  const byPaths = new Map<string | undefined, Oid[]>();
  for (const [id, paths] of await commitPaths(repo.git, history.patches))
    byPaths.set(paths, [...(byPaths.get(paths) ?? []), id]);

  // Comparing paths is cheap, and leaves few pairs whose patches are worth comparing.
  const pairs = topics.map(({ commits }, topic) =>
    commits.flatMap(({ id }) =>
      (byPaths.get(ownPaths.get(id)) ?? [])
        .filter((suspect) => history.isNewTo(topic, suspect))
        .map((suspect) => [id, suspect] as const),
    ),
  );
  const ids = await patchIds(repo.git, [...new Set(pairs.flat(2))]);
  return pairs.map((suspected) => ({
    same: new Set(
      suspected
        .filter(([id, suspect]) => ids.has(id) && ids.get(id) === ids.get(suspect))
        .map(([id]) => id),
    ),
  }));
}

function isPatch(commit: CommitSummary): boolean {
  return commit.parents.length <= 1;
}

/** The commits of the base that the topic builds on. */
function forkPoints({ commits }: TopicHistory): Oid[] {
  const own = new Set(commits.map(({ id }) => id));
  return [...new Set(commits.flatMap(({ parents }) => parents).filter((id) => !own.has(id)))];
}
