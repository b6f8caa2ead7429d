// The refs of fixups can be made, moved and deleted with plain git. A command that writes first
// enters that in the ledger, so that it lasts across a fetch and reaches other clones.
import type { Context } from '../../context.ts';
import { listRefs } from '../../git/refs.ts';
import { unlessBadInput } from '../../problem.ts';
import { hasWord } from '../../sheet/print.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { isGone, ledgerRefs } from '../../store/fixups/ledger.ts';
import { copyRef } from '../../store/remote-copies.ts';
import { listSheets } from '../../store/sheets.ts';
import { enterFormerRefs } from '../../store/upgrade/fixups.ts';
import { count, shortId } from '../../wording.ts';
import { editSheetOf } from './edited-sheets.ts';
import { otherSheets } from './save-fixups.ts';

export async function reconcileFixups(context: Context): Promise<void> {
  const { repo } = context;
  const { remote } = context.settings;
  const refs = [
    ...(await listRefs(repo, fixupRefs, ledgerRefs, copyRef(remote, fixupRefs))).keys(),
  ];
  for (const name of refs.length > 0 ? await listSheets(repo) : []) {
    const folders = [`${fixupRefs}${name}/`, copyRef(remote, `${fixupRefs}${name}/`)];
    const hasAny = refs.some(
      (ref) => ref === ledgerRefs + name || folders.some((folder) => ref.startsWith(folder)),
    );
    // What cannot be read is reported by whatever uses it.
    if (hasAny) await unlessBadInput(() => reconcile(context, name));
  }
}

async function reconcile(context: Context, name: string): Promise<void> {
  const { repo, listener, settings } = context;
  const edited = await editSheetOf(context, name);
  const { fixups } = edited;
  const { ledger } = fixups;
  await enterFormerRefs(repo, fixups, settings.remote);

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

  // Whoever dropped the fixup may not have seen what was written about its line.
  if ([...ledger.entries.values()].some(({ state }) => isGone(state))) {
    await edited.dropLostLines(true);
  }
  await edited.save(`reintegrate: fixups of ${name}`);
  if (deleted.length === 0) return;
  listener.note({
    message: `you have deleted ${count(deleted.length, 'fixup')} of '${name}'; the next --push drops that in every clone`,
    details: deleted,
  });
}
