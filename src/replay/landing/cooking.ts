// Reads the history of an append-only branch: its merges, which of them were reverted, and the rest.

import type { Context } from '../../context.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { lineAbove, revertMentions, saysItReverts } from '../../git/rev-list.ts';
import { marksLanded } from '../../model/landing.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { type FoundTopic, topicId, topicWithId, withoutPrefix } from '../../model/topic.ts';
import { Holdings } from './holdings.ts';
import { readVersions } from './versions.ts';

export interface PastMerge {
  readonly commit: CommitSummary;
  /** What it merged, under the name that a build or its subject gives that; less its last commits, if only they were reverted. */
  readonly topic: FoundTopic;
  readonly isReverted: boolean;
}

/** Each list is newest first. */
export interface Cooking {
  readonly line: readonly CommitSummary[];
  readonly merges: readonly PastMerge[];
  /** The commits that are no merge, and neither revert a merge nor such a revert. */
  readonly readOwn: () => Promise<CommitSummary[]>;
}

/** What `tip` of `branch` has besides the commits of `floor`. */
export async function readCooking(
  context: Context,
  branch: string,
  tip: Oid,
  floor: readonly Oid[],
): Promise<Cooking> {
  const { repo, settings } = context;
  const nameIn = ({ subject }: CommitSummary): string | undefined => {
    const [said] = namesIn(subject);
    return said && withoutPrefix(`${settings.remote}/`, topicId(said));
  };
  // Where two clones' copies of the branch were united, both sides are its history.
  const line: CommitSummary[] = [];
  const follow = async (start: Oid, not: readonly Oid[]): Promise<void> => {
    for (const commit of await lineAbove(repo.git, start, not)) {
      const [first = '', second] = commit.parents;
      if (second && nameIn(commit) === branch) await follow(second, [...not, first]);
      else line.push(commit);
    }
  };
  await follow(tip, floor);

  const versions = await readVersions(context, []);
  const merged = line
    .filter((commit) => !marksLanded(commit))
    .flatMap((commit) =>
      commit.parents.slice(1).map((parent) => {
        const names = versions.flatMap((version) =>
          version.commit === parent ? version.topic : [],
        );
        const said = commit.parents.length === 2 ? nameIn(commit) : undefined;
        const id = names.find((name) => name === said) ?? names[0] ?? said ?? parent;
        return { commit, topic: topicWithId(id, parent) };
      }),
    );
  const topics = merged.map(({ topic }) => topic);
  const holdings = new Holdings(context, tip, topics, true);
  const merges: PastMerge[] = [];
  for (const { commit, topic } of merged) {
    const { reverts } = await holdings.of(topic);
    const isWhole = reverts.some(({ undid, isSingle }) => undid === topic.commit && !isSingle);
    let kept = topic.commit;
    while (!isWhole && reverts.some(({ undid, isSingle }) => isSingle && undid === kept)) {
      kept = (await readCommit(repo, kept)).parents[0] ?? '';
    }
    const isReverted =
      isWhole ||
      (kept !== topic.commit &&
        (!kept || (await isAncestor(repo.git, kept, commit.parents[0] ?? kept))));
    merges.push({ commit, topic: isReverted ? topic : { ...topic, commit: kept }, isReverted });
  }
  // The revert of a merge that changed no file shows nothing, so it goes the way of the topic's earlier merge.
  for (const [index, merge] of [...merges.entries()].reverse()) {
    const earlier = merges.slice(index + 1).find(({ topic }) => topic.id === merge.topic.id);
    if (merge.isReverted || !earlier?.isReverted) continue;
    const isEmpty = merge.commit.tree === (await treeOf(repo, merge.commit.parents[0] ?? ''));
    if (isEmpty) merges[index] = { ...merge, isReverted: true };
  }

  const readOwn = async (): Promise<CommitSummary[]> => {
    const aboutMerges = line.flatMap(({ id, parents }) => (parents.length > 1 ? id : []));
    for (const holder of [holdings, ...floor.map((id) => new Holdings(context, id, topics))]) {
      for (const topic of topics) {
        const { reverts, undoneCopies } = await holder.of(topic);
        aboutMerges.push(...[...reverts, ...undoneCopies].map(({ commit }) => commit));
      }
    }
    const mentions = await revertMentions(repo.git, { from: [tip], not: floor });
    for (const mention of mentions.toReversed()) {
      if (aboutMerges.some((id) => saysItReverts(mention, id))) aboutMerges.push(mention.id);
    }
    return line.filter(({ id }) => !aboutMerges.includes(id));
  };
  return { line, merges, readOwn };
}
