// What has landed with a commit of one of our builds, or of another version of a topic.

import type { CommitGraph } from '../../git/commit-graph.ts';
import { treeOf } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { lineAbove, listCommits, revertMentions } from '../../git/rev-list.ts';
import { copiesSubject } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { LandingTrials } from './trials.ts';

/** The topics that the build has merged up to `commit`, but for those of which it took nothing, or took it out again. */
export async function mergedUpTo(repo: Repository, commit: Oid, holder: Oid): Promise<Oid[]> {
  const merged: Oid[] = [];
  const reverts = await revertMentions(repo.git, { from: [commit], not: [holder] });
  let isBelowRevert = false;
  const trials = new LandingTrials(repo, holder);
  try {
    for (const {
      id,
      tree,
      parents: [first, second],
    } of await lineAbove(repo.git, commit, [holder])) {
      isBelowRevert ||= reverts.some((each) => each.id === id);
      if (!first || !second || tree === (await treeOf(repo, first))) continue;
      const effect = id === commit ? 'nothing' : await trials.effect(first, id, commit);
      // A conflict says only that the lines were changed since, which a revert does too.
      if (effect === 'nothing' || (effect === 'a conflict' && !isBelowRevert)) merged.push(second);
    }
  } finally {
    await trials.close();
  }
  return merged;
}

/** An append-only branch goes on after its squash. What was squashed is where it stood when it merged that. */
export async function withTipsBeforeJoins(
  repo: Repository,
  builds: readonly Oid[],
  holder: Oid,
): Promise<Oid[]> {
  const from = [...new Set(builds)];
  const own = from.length > 0 ? await listCommits(repo.git, { from, not: [holder] }) : [];
  const joins = new Set(own.flatMap(({ id, subject }) => (subject === copiesSubject ? id : [])));
  return [
    ...from,
    ...own.flatMap(({ id, parents: [first = '', second = ''] }) =>
      joins.has(second) && !joins.has(id) ? first : [],
    ),
  ];
}

/** The oldest commit on the line of `head` that has its files, and then those above it, which cancel each other out. */
export async function cancelledUpTo(
  repo: Repository,
  graph: CommitGraph,
  head: Oid,
): Promise<Oid[]> {
  const line = graph.lineOf(head).map((place) => graph.idAt(place));
  const trees = await Promise.all(line.map((id) => treeOf(repo, id)));
  return line.slice(0, trees.lastIndexOf(trees[0] ?? '') + 1).reverse();
}
