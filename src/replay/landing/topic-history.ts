// What each topic has that the base lacks, and where it builds on the base.
import { mergeBases } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { describeCommits } from '../../git/rev-list.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import { graphAbove } from '../../store/walks.ts';
import type { ForkInfo } from './base-history.ts';

export interface TopicHistory extends ForkInfo {
  readonly tip: Oid;
  /** Children first. None for a topic that is too long to search for. */
  readonly commits: readonly CommitSummary[];
}

/** A longer topic is another line of development, and is not rebased or squashed into the base. */
const maxCommits = 2000;

/** `commits` are those of all the topics, children first. */
export async function readTopicHistories(
  repo: Repository,
  base: Oid,
  tips: readonly Oid[],
): Promise<{ commits: CommitSummary[]; topics: TopicHistory[] }> {
  const { git } = repo;
  const graph = await graphAbove(repo, tips, base);
  const own = tips.map((tip) => {
    const reached = graph.reach([tip], undefined, maxCommits + 1);
    return reached.size > maxCommits ? undefined : reached.list();
  });
  const wanted = [...new Set(own.flatMap((ids) => ids ?? []))].sort(
    (one, other) => graph.placeOf(one) - graph.placeOf(other),
  );
  const [described, longForks] = await allEnded([
    describeCommits(git, [...wanted, ...tips]),
    Promise.all(
      tips.map(async (tip, index) => (own[index] ? undefined : mergeBases(git, base, tip))),
    ),
  ]);
  const summaries = (ids: readonly Oid[]): CommitSummary[] =>
    ids.flatMap((id) => described.get(id) ?? []);

  const topics = tips.map((tip, index): TopicHistory => {
    const commits = summaries(own[index] ?? []);
    const since = Math.min(
      ...[...commits, ...summaries([tip])].flatMap(({ authored, time }) => [authored, time]),
    );
    return {
      tip,
      commits,
      since,
      forks: longForks[index] ?? (commits.length > 0 ? forkPoints(commits) : [tip]),
    };
  });
  return { commits: summaries(wanted), topics };
}

/** The commits of the base that these build on. */
export function forkPoints(commits: readonly CommitSummary[]): Oid[] {
  const own = new Set(commits.map(({ id }) => id));
  return [...new Set(commits.flatMap(({ parents }) => parents).filter((id) => !own.has(id)))];
}
