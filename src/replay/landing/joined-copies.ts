// An append-only branch has a topic's commits, and the default branch has a squash of them. To git these
// are two changes to the same lines, so a merge would conflict, double them, or miss what was done to
// them since. With the topic as a further parent of the default branch, git knows that they are one.

import type { Context } from '../../context.ts';
import { readCommit, writeCommit } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import {
  firstParents,
  listCommits,
  reachable,
  revertMentions,
  saysItReverts,
} from '../../git/rev-list.ts';
import { copiesSubject } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type Step } from '../../model/step.ts';
import { type FoundTopic, madeTopic, type Topic } from '../../model/topic.ts';
import { newestOnLine } from './default-branch.ts';
import { Holdings } from './holdings.ts';
import { presentTipsOf, readVersions } from './versions.ts';

/** What to merge into `tip` in place of `home`. It has the files of `home`, and the same id in every clone. */
export async function withCopiesJoined(
  context: Context,
  home: Oid,
  tip: Oid,
  steps: readonly Step[],
): Promise<Oid> {
  const { repo } = context;
  const last = await newestOnLine(repo.git, home, tip);
  if (!last || last === home) return home;
  const own = await listCommits(repo.git, { from: [tip], not: [home] });
  const subjects = new Map(own.map(({ id, subject }) => [id, subject]));
  const merged = firstParents(own, tip)
    .flatMap(({ parents }) => parents.slice(1))
    .filter((id) => subjects.has(id) && subjects.get(id) !== copiesSubject);
  const { topics, rerolls } = await withLaterVersions(context, merged, steps);
  const [now, before, here] = [home, last, tip].map(
    (holder) => new Holdings(context, holder, [...topics, ...rerolls], holder === tip),
  ) as [Holdings, Holdings, Holdings];

  const graph = new Map(own.map(({ id, parents }) => [id, parents]));
  const mentions = await revertMentions(repo.git, { from: [tip], not: [home] });
  const isRevertedHere = async (topic: FoundTopic): Promise<boolean> => {
    const commits = [...reachable(graph, [topic.commit])].filter((id) => graph.has(id));

    return (
      mentions.some(
        (each) => !commits.includes(each.id) && commits.some((id) => saysItReverts(each, id)),
      ) || (await here.of(topic)).reverts.length > 0
    );
  };
  const copied = async (holdings: Holdings, topic: Topic): Promise<Oid[]> => {
    const { landed, undoneCopies } = await holdings.of(topic);
    const found = [...landed];
    for (const { undid, isSingle } of undoneCopies.toReversed()) {
      const [parent = ''] = (await readCommit(repo, undid)).parents;
      if (!isSingle || found.includes(parent)) found.push(undid);
    }
    return found;
  };
  const heads = new Set<Oid>();
  for (const topic of topics) {
    const found = await copied(now, topic);
    // What this branch has reverted must come back with the copy.
    if (found.length === 0 || (await isRevertedHere(topic))) continue;
    const known = await copied(before, topic);
    for (const id of found) if (!known.includes(id)) heads.add(id);
  }
  if (heads.size === 0) return home;
  const { tree, committer } = await readCommit(repo, home);
  return writeCommit(repo, {
    tree,
    parents: [home, ...heads],
    author: committer,
    committer,
    message: `${copiesSubject}\n`,
  });
}

/**
 * The merged commits under their topics' names, and the versions that have grown from them. `rerolls`
 * are where those topics are now, if that is none of these. A topic's line may just have been pruned.
 */
async function withLaterVersions(
  context: Context,
  merged: readonly Oid[],
  steps: readonly Step[],
): Promise<Record<'topics' | 'rerolls', FoundTopic[]>> {
  const versions = await readVersions(context, []);
  const wanted = steps.filter(isMerge).map(({ topic }) => topic);
  const [topics, rerolls]: [FoundTopic[], FoundTopic[]] = [[], []];
  for (const commit of merged) {
    const id = versions.find((version) => version.commit === commit)?.topic;
    const topic = wanted.find((each) => each.id === id);
    const named = { ...(topic ?? madeTopic(commit, commit)), id: id ?? commit, commit };
    topics.push(named);
    const others = versions.flatMap((version) => (version.topic === id ? version.commit : []));
    const tips = [topic?.commit ?? [], id ? await presentTipsOf(context.repo, id) : []].flat();
    for (const later of new Set([...others, ...tips])) {
      if (merged.includes(later)) continue;
      const hasGrown = await isAncestor(context.repo.git, commit, later);
      if (hasGrown) topics.push({ ...named, commit: later });
      else if (tips.includes(later)) rerolls.push({ ...named, commit: later });
    }
  }
  return { topics, rerolls };
}
