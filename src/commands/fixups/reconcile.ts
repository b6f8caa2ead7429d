// The refs of fixups can be made, moved and deleted with plain git. A command that writes first
// enters that in the ledger, so that it lasts across a fetch and reaches other clones.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { listRefs, readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { unlessBadInput } from '../../problem.ts';
import { hasWord } from '../../sheet/print.ts';
import { isGone, ledgerRefs } from '../../store/fixup-ledger.ts';
import { fixupRefs, Fixups } from '../../store/fixups.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { listSheets, sheetRef } from '../../store/sheets.ts';
import { count, shortId } from '../../wording.ts';
import { otherSheets, saveFixups, saveWithLines } from './save-fixups.ts';

export async function reconcileFixups(context: Context, remote: string): Promise<void> {
  const { repo } = context;
  const refs = [
    ...(await listRefs(repo, fixupRefs, ledgerRefs, copyRef(remote, fixupRefs))).keys(),
  ];
  for (const name of refs.length > 0 ? await listSheets(repo) : []) {
    const folders = [`${fixupRefs}${name}/`, copyRef(remote, `${fixupRefs}${name}/`)];
    const hasAny = refs.some(
      (ref) => ref === ledgerRefs + name || folders.some((folder) => ref.startsWith(folder)),
    );
    // What cannot be read is reported by whatever uses it.
    if (hasAny) await unlessBadInput(() => reconcile(context, name, remote));
  }
}

async function reconcile(context: Context, name: string, remote: string): Promise<void> {
  const { repo, listener } = context;
  const fixups = await Fixups.open(repo, name);
  const { ledger } = fixups;
  if (ledger.entries.size === 0) await enterFormerRefs(repo, fixups, remote);

  const deleted: string[] = [];
  for (const [commit, { ref, state }] of [...ledger.entries]) {
    if (ref === undefined || isGone(state) || fixups.holding(commit)) continue;
    const successor = fixups.at(ref);
    if (successor) fixups.replace(commit, successor.commit);
    else {
      fixups.retire(commit, 'dropped');
      deleted.push(`${ref} (was ${shortId(commit)})`);
    }
  }
  for (const { ref, commit } of fixups.all) {
    const known = ledger.entries.get(commit)?.ref ?? '';
    ledger.change(commit, {
      state: fixups.stateOf(commit),
      ref: fixups.at(known)?.commit === commit ? known : ref,
    });
  }

  // The clone that removed a topic may not have known that another sheet uses its fixup.
  const left = [...ledger.entries.values()].flatMap(({ ref, state }) =>
    state === 'removed' && ref !== undefined ? ref : [],
  );
  const others = left.length > 0 ? [...(await otherSheets(repo, name)).values()].join('\n') : '';
  for (const ref of left.filter((each) => hasWord(others, each))) await fixups.revive(ref);

  const reason = `reintegrate: fixups of ${name}`;
  const hasGone = [...ledger.entries.values()].some(({ state }) => isGone(state));
  await (hasGone
    ? saveWithLines(context, fixups, reason)
    : saveFixups(context, fixups, [], reason));
  if (deleted.length === 0) return;
  listener.note({
    message: `you have deleted ${count(deleted.length, 'fixup')} of '${name}'; the next --push drops that in every clone`,
    details: deleted,
  });
}

/** Release 1.0 kept no ledger. It took every fixup that it fetched, so one that we lack was deleted. */
async function enterFormerRefs(repo: Repository, fixups: Fixups, remote: string): Promise<void> {
  const theirs = await Fixups.open(repo, fixups.sheet, remote);
  const [ours, copy] = await Promise.all([
    readRef(repo, sheetRef(fixups.sheet)),
    readRef(repo, copyRef(remote, sheetRef(fixups.sheet))),
  ]);
  // A fetch that was cut short has not come as far as this sheet.
  if (
    theirs.ledger.entries.size > 0 ||
    !ours ||
    !copy ||
    !(await isAncestor(repo.git, copy, ours))
  ) {
    return;
  }
  for (const { ref, commit } of theirs.all) fixups.ledger.change(commit, { ref });
}
