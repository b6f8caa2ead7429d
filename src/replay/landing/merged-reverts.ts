// A revert that was made on another branch, and came in by a merge. If a plain merge brought what it reverts with it,
// the two cancel out, and whatever the branch had of the topic by itself stays.

import { isAncestor, mergeBase } from '../../git/merge-base.ts';
import type { Git } from '../../git/process.ts';
import { commitGraph, revertMentions, saysItReverts } from '../../git/rev-list.ts';
import type { Revert, UndoneCopy } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';

/** Whether the revert took the topic with this `tip` out of `holder`, and still stands there. */
export async function tookEffect(
  git: Git,
  holder: Oid,
  revert: Revert & Partial<UndoneCopy>,
  tip: Oid,
): Promise<boolean> {
  const { commit, undid, copy = undid } = revert;
  const [before, merged] = await parentsAtArrival(git, holder, commit);
  if (!before || (await isAncestor(git, commit, tip))) return false;
  // Our own merge of the default branch takes the topic for the copy; see joined-copies.ts.
  if (merged === undefined || before === commit || !(await isAncestor(git, undid, merged))) {
    // What was reverted may be another version, with commits that the topic never had.
    const shared = (await isAncestor(git, copy, before)) && (await mergeBase(git, undid, tip));
    if (!shared) return false;
    if (!(await isAncestor(git, shared, before))) {
      // The holder may have had only the bottom of the stack then.
      const bottom = await mergeBase(git, shared, before);
      if (!bottom || (await isAncestor(git, bottom, copy))) {
        // Or it has merged a branch that had lost the topic so, such as its own self from before a rewind.
        const [, side] = await parentsAtArrival(git, holder, shared);
        if (!side || !(await tookEffect(git, side, revert, tip))) return false;
      }
    }
  }

  const mentions = await revertMentions(git, { from: [holder], not: [commit] });
  const stands = (id: Oid): boolean =>
    !mentions.some((each) => saysItReverts(each, id) && stands(each.id));
  return stands(commit);
}

/** The parents of the oldest commit on the holder's own line that descends from this one. */
async function parentsAtArrival(git: Git, holder: Oid, commit: Oid): Promise<Oid[]> {
  const since = await commitGraph(git, { from: [holder], not: [commit] }, '--ancestry-path');
  const place = since.lineOf(holder).at(-1);
  return (place !== undefined && since.get(since.idAt(place))) || [];
}
