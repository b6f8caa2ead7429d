// A commit has landed with whatever was built on it: a later version, a topic above it, or a build.

import type { CommitGraph, CommitSet } from '../../git/commit-graph.ts';
import type { Repository } from '../../git/repository.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import type { Landing, UndoneCopy } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import type { Topic } from '../../model/topic.ts';
import { graphAbove } from '../../store/walks.ts';
import { cancelledUpTo, mergedUpTo, withTipsBeforeJoins } from './built-topics.ts';
import type { Version } from './versions.ts';

export type FoundBy = Landing['by'] & string;

/** What the holder has under other ids, of all the versions that share commits with the topics. */
export interface Copies {
  /** Their commits that the holder lacks. */
  readonly graph: CommitGraph;
  /** Those that have landed, by their places. */
  readonly landed: ReadonlyMap<number, FoundBy>;
  /** The copies that were reverted, each with the commits that it had. */
  readonly undone: readonly (readonly [UndoneCopy, CommitSet])[];
}

interface Evidence {
  readonly search: {
    of: (tip: Oid) => Promise<Landing>;
    expect: (tips: readonly Oid[]) => Promise<void>;
  };
  readonly versions: readonly Version[];
  readonly forgeMerge: (topic: Topic) => Promise<Oid | undefined>;
}

export async function findCopies(
  repo: Repository,
  holder: Oid,
  topics: readonly Topic[],
  { search, versions, forgeMerge }: Evidence,
): Promise<Copies> {
  const tips = topics.flatMap(({ commit }) => commit ?? []);
  const commits = [...tips, ...versions.map(({ commit }) => commit)];
  const graph = await graphAbove(repo, commits, holder);
  // Mostly all versions are tips, and then no commit below them has to be looked at.
  const isTip = new Set(tips);
  const hasOthers = commits.some((id) => graph.has(id) && !isTip.has(id));
  const below = hasOthers ? graph.reach(tips) : undefined;
  const [asked, sharing] = below ? [below, graph.above(below)] : [graph, graph];
  const related = versions.filter(({ commit }) => sharing.has(commit));
  const builds = related
    .filter(({ commit }) => asked.has(commit))
    .flatMap((version) => version.builds.flatMap(([tip, base]) => (base === holder ? [] : tip)));
  const sought = [
    ...new Set([
      ...tips,
      ...related.map(({ commit }) => commit),
      ...(await withTipsBeforeJoins(repo, await presentCommits(repo, builds), holder)),
    ]),
  ];
  await search.expect(sought);

  const landed = new Map<number, FoundBy>();
  const mark = (heads: readonly Oid[], by: FoundBy): void => {
    for (const place of graph.reach(heads).places) landed.set(place, landed.get(place) ?? by);
  };
  const under = async (head: Oid): Promise<Oid[]> =>
    graph.has(head) ? [head] : mergedUpTo(repo, head, holder);
  const undone: [UndoneCopy, CommitSet][] = [];
  const cancelled: { commits: Oid[]; how: FoundBy }[] = [];
  for (const tip of sought) {
    const { landed: heads, by, same, undoneCopies } = await search.of(tip);
    for (const head of heads) {
      const how = (graph.has(tip) && by) || 'squash';
      const [start = head, ...above] = graph.has(head)
        ? await cancelledUpTo(repo, graph, head)
        : [];
      mark(await under(start), how);
      if (above.length > 0) cancelled.push({ commits: same.includes(head) ? [head] : above, how });
    }
    for (const copy of undoneCopies.filter(({ isSingle }) => !isSingle)) {
      undone.push([copy, graph.reach(await under(copy.undid))]);
    }
  }
  for (const topic of topics) {
    const head = topic.unpinned ?? topic.commit;
    if (head && (await forgeMerge(topic))) mark([head], 'squash');
  }
  // Commits that cancel each other out need no landing, unless the first ones have had one.
  const idle = cancelled.filter(
    ({ commits }) => !commits.some((id) => landed.has(graph.placeOf(id))),
  );
  for (const { commits, how } of idle) landed.set(graph.placeOf(commits.at(-1) ?? ''), how);
  return { graph, landed, undone };
}

/** For a revert of a copy that had some of these commits, and more. What has landed by itself was no part of that copy. */
export function asPartOf(
  commits: CommitSet,
  { graph, landed }: Pick<Copies, 'graph' | 'landed'>,
): (undone: Copies['undone'][number]) => UndoneCopy | [] {
  return ([copy, had]) => {
    const undid = commits.list().find((id) => had.has(id) && !landed.has(graph.placeOf(id)));
    const isPart = copy.hadMore ?? !commits.has(copy.undid);
    return undid && isPart ? { ...copy, undid, hadMore: true } : [];
  };
}
