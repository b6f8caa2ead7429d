// Where two clones have each recorded a fixup under one name, ours gets another. That is done before
// any sheet is merged, while every line that has the name still means ours.
import { type Context, silenced } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { decodeText } from '../../sheet/decode.ts';
import { hasWord, replaceWords } from '../../sheet/print.ts';
import { findDraft, saveDraft } from '../../store/drafts.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { listSheets, requireSheet, sheetRef, sheetUpdate } from '../../store/sheets.ts';
import { saveFixups } from '../fixups/save-fixups.ts';
import { uniteFixups } from './unite-fixups.ts';

/** Returns the refs that moved, from the old to the new. */
export async function makeRoom(
  context: Context,
  name: string,
  seen: ReadonlyMap<string, Oid>,
): Promise<ReadonlyMap<string, string>> {
  const { repo } = context;
  const { remote } = context.settings;
  const { displaced } = await uniteFixups(repo, remote, name, seen);
  if (displaced.size === 0) return displaced;
  const fixups = await Fixups.open(repo, name);
  for (const fixup of fixups.all) {
    const ref = displaced.get(fixup.ref);
    if (ref !== undefined) fixups.move(fixup, ref);
  }
  const sheets = await listSheets(repo);
  const updates: RefUpdate[] = [];
  for (const sheet of sheets) {
    const stored = await requireSheet(repo, sheet);
    const text = renamedIn(sheet, stored.bytes, displaced);
    if (text !== undefined) updates.push(await sheetUpdate(repo, sheet, stored, text));
  }
  await saveFixups(silenced(context), fixups, updates, `reintegrate: fetch from ${remote}`);
  for (const sheet of sheets) renameInDraft(repo, sheet, displaced, updates);
  return displaced;
}

function renameInDraft(
  repo: Repository,
  sheet: string,
  names: ReadonlyMap<string, string>,
  updates: readonly RefUpdate[],
): void {
  const draft = findDraft(repo, sheet);
  const text = draft && renamedIn(sheet, draft.bytes, names);
  if (!draft || text === undefined) return;
  const { startedFrom } = draft;
  const update = updates.find(({ ref, from }) => ref === sheetRef(sheet) && from === startedFrom);
  saveDraft(repo, sheet, text, { ...draft, startedFrom: update?.to ?? startedFrom });
}

/** Undefined if the text has none of the names. */
function renamedIn(
  sheet: string,
  bytes: Buffer,
  names: ReadonlyMap<string, string>,
): string | undefined {
  return [...names.keys()].some((ref) => hasWord(bytes.toString(), ref))
    ? replaceWords(decodeText(bytes, `sheet '${sheet}'`).text, names)
    : undefined;
}
