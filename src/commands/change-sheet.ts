// The actions that change a sheet. They work on it in memory, in their fixed order, and it is
// stored once at the end, so that a bad argument leaves nothing half done.
import { updateRefs } from '../git/refs.ts';
import type { Context } from '../replay/core/listener.ts';
import { readStoredSheet, warnOfIndented } from '../replay/plan/read-sheet.ts';
import { decodeText } from '../sheet/decode.ts';
import { printSheet } from '../sheet/print.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { removeDraft } from '../store/drafts.ts';
import { findSheet, requireSheet, sheetUpdate } from '../store/sheets.ts';
import { checkOutCreation, prepareCreation } from './create.ts';
import { editSheet } from './edit.ts';
import { sheetFromFile } from './file.ts';
import { generateSheet } from './generate.ts';
import type { Notice } from './notice.ts';
import { addTopics, removeTopics } from './topics.ts';

export interface SheetChanges {
  name: string;
  start?: 'create' | 'generate';
  base?: string;
  file?: string;
  add: string[];
  remove: string[];
  edit: boolean;
  prefix: string;
  checkout: boolean;
  /** Nothing is stored. */
  dryRun: boolean;
}

export interface ChangedSheet {
  sheet: Sheet;
  changed: boolean;
  notices: Notice[];
}

export async function changeSheet(context: Context, changes: SheetChanges): Promise<ChangedSheet> {
  const { repo } = context;
  const { name, start, prefix } = changes;
  const creation =
    start === 'create' ? await prepareCreation(repo, name, changes.base, prefix) : undefined;
  const stored =
    start || changes.file !== undefined
      ? await findSheet(repo, name)
      : await requireSheet(repo, name);
  const storedBytes = stored?.bytes ?? Buffer.alloc(0);

  let sheet: Sheet | undefined = creation?.sheet;
  const current = (): Sheet => sheet ?? readStoredSheet(context, name, storedBytes);
  if (start === 'generate') sheet = await generateSheet(context, name, changes.base, prefix);
  if (changes.file !== undefined) sheet = await sheetFromFile(context, name, changes.file);
  if (changes.add.length > 0) sheet = await addTopics(context, current(), changes.add, prefix);
  if (changes.remove.length > 0) sheet = removeTopics(current(), changes.remove);
  if (changes.edit) {
    // A stored sheet that does not parse must still open.
    const text = sheet ? printSheet(sheet) : decodeText(storedBytes, `sheet '${name}'`).text;
    sheet = await editSheet(context, name, text, stored?.commit);
  }

  const text = printSheet(current());
  const changed = !stored?.bytes.equals(Buffer.from(text));
  // What is stored must read back: an edit can take a sheet past its limits.
  const result = readStoredSheet(context, name, Buffer.from(text));
  await warnOfIndented(context, result, prefix);
  if (changed && !changes.dryRun) {
    const updates = [
      await sheetUpdate(repo, name, stored, text),
      ...(creation ? [creation.branch] : []),
    ];
    await updateRefs(repo, updates, `reintegrate: ${start ?? 'update'} ${name}`);
    if (creation && changes.checkout) await checkOutCreation(repo, creation, updates);
  }
  if (changes.edit) removeDraft(repo, name);
  const notices = start ? [{ message: `Integration branch ${name} ${start}d.` }] : [];
  return { sheet: result, changed, notices };
}
