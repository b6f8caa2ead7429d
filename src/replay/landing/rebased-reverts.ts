// An append-only branch may have a rebased topic's first commits only by a mark that changes no file.
// Their lines came with the merge of the old version, so a revert of that merge counts against them.

import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { listCommits } from '../../git/rev-list.ts';
import { type Landing, marksLanded, type Revert } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { type Topic, topicId } from '../../model/topic.ts';
import type { Home } from './default-branch.ts';
import type { Version } from './versions.ts';

interface Known {
  readonly search: { of: (tip: Oid) => Promise<Landing> };
  readonly versions: readonly Version[];
  readonly home: Home;
}

/** All the reverts in `holder` that count against this version, newest first. */
export async function withRevertsOfRebased(
  { git }: Repository,
  holder: Oid,
  { search, versions, home }: Known,
  topic: Topic,
  commit: Oid,
): Promise<Revert[]> {
  const reverts = [...(await search.of(commit)).reverts];
  // A caller may know only the commit.
  const id =
    topic.id === topicId(commit)
      ? versions.find((each) => each.commit === commit)?.topic
      : topic.id;
  const others = versions.filter(
    (each) => each.topic === id && each.isPast && each.commit !== commit,
  );
  if (others.length === 0) return reverts;

  const line = await listCommits(git, { from: [holder], not: home.tips, firstParent: true });
  const placeOf = (at: Oid): number => line.findIndex((each) => each.id === at);
  for (const mark of line.filter(marksLanded)) {
    const [before = '', marked = ''] = mark.parents;
    if (!(await isAncestor(git, marked, commit))) continue;
    for (const { commit: old } of others) {
      for (const revert of (await search.of(old)).reverts) {
        const place = placeOf(revert.commit);
        const isNew = !reverts.some((each) => each.commit === revert.commit);
        if (!isNew || place < 0 || place > placeOf(mark.id)) continue;
        if (await isAncestor(git, revert.undid, before)) reverts.push({ ...revert, undid: marked });
      }
    }
  }
  const isSortable = reverts.every((each) => placeOf(each.commit) >= 0);
  return isSortable
    ? reverts.sort((one, other) => placeOf(one.commit) - placeOf(other.commit))
    : reverts;
}
