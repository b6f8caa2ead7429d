// A topic was reverted on an append-only branch, and the default branch has merged it since. To git
// both have its commits already, so merging the default branch would leave the topic out.

import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { mergeBase } from '../../git/merge-base.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { writeRevert } from '../../git/revert-commit.ts';
import type { Oid } from '../../model/objects.ts';
import { madeTopic } from '../../model/topic.ts';
import { newestOnLine } from './default-branch.ts';
import { Holdings } from './holdings.ts';

/** What must be reverted in `tip` before `home` is merged into it, in that order. */
export async function outdatedReverts(context: Context, home: Oid, tip: Oid): Promise<Oid[]> {
  const { repo } = context;
  const { git } = repo;
  const last = await newestOnLine(git, home, tip);
  if (!last || last === home) return [];
  const [own, gained] = [
    await commitGraph(git, { from: [tip], not: [last] }),
    await commitGraph(git, { from: [home], not: [last] }),
  ];
  const landings = own.lineOf(tip).flatMap((place) => {
    const [before = '', ...merged] = own.get(own.idAt(place)) ?? [];
    return merged.flatMap((commit) => {
      // A revert takes out only what its merge brought, and not a topic below that was there already.
      const landed = own
        .reach([commit], own.reach([before]).placeSet)
        .list()
        .find((id) => gained.has(id));
      if (!landed) return [];
      return { topic: madeTopic(commit, commit), part: madeTopic(landed, landed), before };
    });
  });
  const [here, there] = [
    new Holdings(
      context,
      tip,
      landings.map(({ topic }) => topic),
      true,
    ),
    new Holdings(
      context,
      home,
      landings.map(({ part }) => part),
    ),
  ];
  const [whole, parts] = [new Set<Oid>(), new Map<Oid, Oid>()];
  for (const { topic, part, before } of landings) {
    const { reverts } = await here.of(topic);
    if (reverts.length === 0 || !(await there.hasLanded(part))) continue;
    for (const { commit, undid, hadMore, isSingle } of reverts) {
      if (!hadMore && gained.has(undid)) whole.add(commit);
      else if (!isSingle) parts.set(part.commit, before);
    }
  }
  // Where only the first commits have landed, a revert of just those stands in for the real one.
  for (const [commit, before] of [...parts].reverse()) {
    const fork = await mergeBase(git, before, commit);
    if (fork) whole.add(await writeRevert(repo, commit, undefined, await treeOf(repo, fork)));
  }
  return [...whole];
}
