// Sheets with their fixups, while a command changes them. Nothing is stored before `save`, but
// whatever reads a sheet meanwhile gets it as it is by then.

import type { Context } from '../../context.ts';
import { previewUpdates } from '../../git/refs.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { readStoredSheet } from '../../replay/plan/read-sheet.ts';
import { printSheet } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { findSheet, requireSheet, sheetUpdate, type StoredSheet } from '../../store/sheets.ts';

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

  /** Empty if the text is as stored. `merged` is another clone's sheet that the text takes in. */
  async updates(merged?: Oid): Promise<RefUpdate[]> {
    const { context, name, stored, changed } = this;
    const text = changed && printSheet(changed);
    if (text === undefined || (!merged && stored?.bytes.equals(Buffer.from(text)))) return [];
    return [await sheetUpdate(context.repo, name, stored, text, merged)];
  }
}

export class EditedSheets {
  readonly all = new Map<string, EditedSheet>();

  constructor(private readonly context: Context) {}

  async open(name: string, mayBeNew = false): Promise<EditedSheet> {
    const { context, all } = this;
    const edited =
      all.get(name) ??
      new EditedSheet(
        context,
        name,
        await (mayBeNew ? findSheet : requireSheet)(context.repo, name),
        await Fixups.open(context.repo, name),
      );
    all.set(name, edited);
    return edited;
  }
}
