// Sheets with their fixups, while a command changes them. Nothing is stored before the end, but
// whatever reads a sheet meanwhile gets it as it is by then.
import type { Context } from '../../context.ts';
import { endPreview, previewUpdates } from '../../git/refs.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { pinsIn } from '../../replay/instructions/topic-line.ts';
import { readStoredSheet } from '../../replay/plan/read-sheet.ts';
import { removeEntries } from '../../sheet/edit.ts';
import { printSheet } from '../../sheet/print.ts';
import { type Entry, firstArgument, type Sheet } from '../../sheet/syntax.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { pinUpdates } from '../../store/pins.ts';
import { findSheet, requireSheet, sheetUpdate, type StoredSheet } from '../../store/sheets.ts';
import { namesRecordedFixup, saveFixups } from './save-fixups.ts';

export class EditedSheet {
  private changed: Sheet | undefined;

  constructor(
    private readonly context: Context,
    readonly name: string,
    readonly stored: StoredSheet | undefined,
    readonly fixups: Fixups,
  ) {}

  /** Throws if it is still as stored, and that does not parse. */
  get sheet(): Sheet {
    return (
      this.changed ??
      readStoredSheet(this.context, this.name, this.stored?.bytes ?? Buffer.alloc(0))
    );
  }

  get isTouched(): boolean {
    return this.changed !== undefined;
  }

  async set(sheet: Sheet): Promise<void> {
    const { context, name, stored } = this;
    const text = printSheet(sheet);
    // Reading it back gives the new lines their words and numbers, and checks the limits.
    this.changed = readStoredSheet(context, name, Buffer.from(text));
    previewUpdates(context.repo, [await sheetUpdate(context.repo, name, stored, text)]);
  }

  /**
   * Brings the lines in line with the fixups: a line that names a removed fixup revives it, and one
   * that names a dropped fixup goes. Says whether any went.
   */
  async dropLostLines(keepsComments = false): Promise<boolean> {
    const { sheet, fixups } = this;
    const isLost = (entry: Entry): boolean =>
      namesRecordedFixup(entry) && fixups.lostAt(firstArgument(entry)) !== undefined;
    for (const entry of sheet.entries.filter(isLost)) await fixups.revive(firstArgument(entry));
    if (!sheet.entries.some(isLost)) return false;
    await this.set(removeEntries(sheet, isLost, keepsComments));
    return true;
  }

  /** For a command that changes no other sheet. */
  async save(reason: string): Promise<void> {
    endPreview(this.context.repo);
    await saveFixups(this.context, this.fixups, await this.updates(), reason);
  }

  /** All that `save` would store, for a run to store when it is published. Until then it is a preview. */
  async pending(): Promise<RefUpdate[]> {
    const { repo } = this.context;
    const updates = [
      ...(await this.fixups.updates()),
      ...(await this.updates()),
      ...(await pinUpdates(repo, pinsIn(this.sheet))),
    ];
    previewUpdates(repo, updates);
    return updates;
  }

  /** Empty if the text is as stored. `merged` is another clone's sheet that the text takes in. */
  async updates(merged?: Oid): Promise<RefUpdate[]> {
    const { context, name, stored, changed } = this;
    const text = changed && printSheet(changed);
    if (text === undefined || (!merged && stored?.bytes.equals(Buffer.from(text)))) return [];
    return [await sheetUpdate(context.repo, name, stored, text, merged)];
  }
}

export async function editSheetOf(
  context: Context,
  name: string,
  mayBeNew = false,
): Promise<EditedSheet> {
  const stored = await (mayBeNew ? findSheet : requireSheet)(context.repo, name);
  return new EditedSheet(context, name, stored, await Fixups.open(context.repo, name));
}

export class EditedSheets {
  readonly all = new Map<string, EditedSheet>();

  constructor(private readonly context: Context) {}

  async open(name: string, mayBeNew = false): Promise<EditedSheet> {
    const edited = this.all.get(name) ?? (await editSheetOf(this.context, name, mayBeNew));
    this.all.set(name, edited);
    return edited;
  }
}
