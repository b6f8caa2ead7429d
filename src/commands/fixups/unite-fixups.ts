// Brings a remote's fixups into ours. The two ledgers say which of them are still wanted.
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import { Fixups, isSameChange, type RecordedFixup } from '../../store/fixups/fixups.ts';
import { isGone, type LedgerEntry } from '../../store/fixups/ledger.ts';
import { collide } from '../../store/fixups/names.ts';
import { copyRef } from '../../store/remote-copies.ts';

/** What the merge of the sheets must know about the refs that their lines name. */
export interface FixupNames {
  /** Our fixups that get another ref: from the old to the new. */
  renamed: ReadonlyMap<string, string>;
  /** For each side, the refs of the fixups that the other has never had. */
  added: Record<'ours' | 'theirs', readonly string[]>;
}

/**
 * `seen` has our copies of the remote's refs as they were before this fetch. `displaced` are those of
 * the renamed that make room for another fixup. Nothing is stored.
 */
export async function uniteFixups(
  repo: Repository,
  remote: string,
  name: string,
  seen: ReadonlyMap<string, Oid>,
): Promise<{ fixups: Fixups; names: FixupNames; displaced: ReadonlyMap<string, string> }> {
  const [ours, theirs] = await Promise.all([
    Fixups.open(repo, name),
    Fixups.open(repo, name, remote),
  ]);
  // A ref that was deleted on the remote with plain git is dropped too.
  for (const [commit, { state }] of [...theirs.ledger.entries]) {
    if (!isGone(state) && theirs.stateOf(commit) === 'dropped') theirs.retire(commit, 'dropped');
  }
  const newToUs = theirs.all.filter((fixup) => isNewTo(ours, fixup));
  ours.ledger.unite(theirs.ledger);
  const entryOf = ({ commit }: RecordedFixup): LedgerEntry | undefined =>
    ours.ledger.entries.get(commit);
  for (const fixup of ours.all) {
    const state = entryOf(fixup)?.state;
    if (state === 'removed' || state === 'dropped') ours.retire(fixup.commit, state);
  }

  const renamed = new Map<string, string>();
  const displaced = new Map<string, string>();
  const taken = theirs.all.map(({ ref }) => ref);
  const displace = (rival: RecordedFixup): void => {
    // Our later fixups of that topic build on it, and must stay after it.
    const own = ours.all.filter(({ topic }) => topic === rival.topic);
    const later = own.slice(own.indexOf(rival) + 1).filter((each) => isNewTo(theirs, each));
    for (const each of [rival, ...later]) {
      const moved = ours.prefix + ours.freeName(each.topic, taken);
      ours.move(each, moved);
      displaced.set(each.ref, moved);
    }
  };
  for (const fixup of theirs.all.filter((each) => !isGone(entryOf(each)?.state))) {
    const { ref, commit } = fixup;
    const held = ours.holding(commit);
    if (ours.at(ref)?.commit === commit) continue;
    // One side has renamed it, and the ledger knows which.
    if (held && !theirs.at(held.ref)) {
      if (entryOf(fixup)?.ref === held.ref) continue;
      ours.unlink(held);
      renamed.set(held.ref, ref);
    }
    for (const rival of ours.all.filter(
      (each) => collide(each.ref, ref) && theirs.at(each.ref)?.commit !== each.commit,
    )) {
      const isReplaced =
        rival.ref === ref &&
        (seen.get(copyRef(remote, ref)) === rival.commit ||
          (await isSameChange(repo, rival.commit, commit)));
      if (isReplaced) ours.replace(rival.commit, commit);
      else if (ours.at(rival.ref)) displace(rival);
    }
    ours.put(fixup);
  }
  const newToThem = ours.all.filter(
    (fixup) => isNewTo(theirs, fixup) && seen.get(copyRef(remote, fixup.ref)) !== fixup.commit,
  );
  const added = { ours: newToThem.map(({ ref }) => ref), theirs: newToUs.map(({ ref }) => ref) };
  return {
    fixups: ours,
    names: { renamed: new Map([...renamed, ...displaced]), added },
    displaced,
  };
}

function isNewTo(side: Fixups, { commit }: RecordedFixup): boolean {
  return side.stateOf(commit) === undefined;
}
