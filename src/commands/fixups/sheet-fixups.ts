// Records fixups for the steps of a sheet, and adds their lines to it.
import type { Context } from '../../context.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { Step } from '../../model/step.ts';
import { fixupName } from '../../replay/instructions/implied-fixups.ts';
import type { Move } from '../../replay/reuse/alignment.ts';
import { insertAfter } from '../../sheet/edit.ts';
import { makeEntry } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { fixupRefs, Fixups } from '../../store/fixups.ts';
import { shortId } from '../../wording.ts';

export class SheetFixups {
  /** The new lines. */
  readonly added: string[] = [];

  private constructor(
    private readonly context: Context,
    public sheet: Sheet,
    private readonly steps: readonly Step[],
    private readonly store: Fixups,
  ) {}

  /** `steps` are the sheet's. */
  static async open(context: Context, sheet: Sheet, steps: readonly Step[]): Promise<SheetFixups> {
    return new SheetFixups(context, sheet, steps, await Fixups.open(context.repo, sheet.name));
  }

  get updates(): RefUpdate[] {
    return this.store.updates;
  }

  /** The fixups below a step, and the picks that stand in for a fixup where it made no commit. */
  after(step: Step | undefined): { kind: 'fixup' | 'pick'; line: number; commit: Oid }[] {
    const found = [];
    for (const below of step ? this.steps.slice(this.steps.indexOf(step) + 1) : []) {
      if (
        below.kind !== 'fixup' &&
        !(below.kind === 'pick' && below.topic.rev.startsWith(fixupRefs))
      ) {
        break;
      }
      if (below.topic.commit) {
        found.push({ kind: below.kind, line: below.line, commit: below.topic.commit });
      }
    }
    return found;
  }

  /** Returns the commit that the new line names. */
  async add({ step, commit: merge }: Move, commit: Oid, keyword: 'fixup' | 'pick'): Promise<Oid> {
    if (!step) {
      this.context.listener.warn({
        message: `${shortId(merge.id)} holds changes of its own, but the sheet has no step for it`,
        details: [merge.subject],
      });
      return commit;
    }
    const ref = await this.store.add(fixupName(step), commit);
    const { line } = this.after(step).at(-1) ?? step;
    const above = this.sheet.entries.find((entry) => entry.line === line);
    if (above && !step.hasNoSheetLine) {
      this.sheet = insertAfter(this.sheet, above, makeEntry(keyword, [ref]));
    }
    this.added.push(`${keyword} ${ref}`);
    return this.store.refs.get(ref) ?? commit;
  }
}
