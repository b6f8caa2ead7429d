// Records fixups for the steps of a sheet, and adds their lines to it.
import type { Oid } from '../../git/objects.ts';
import type { RefUpdate } from '../../git/refs.ts';
import type { Context } from '../../replay/core/listener.ts';
import { insertAfter } from '../../sheet/edit.ts';
import { makeEntry } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { fixupRefs, Fixups } from '../../store/fixups.ts';
import { labelOf, type Step } from '../../store/step.ts';
import { shortId } from '../../wording.ts';
import type { Move } from './alignment.ts';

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
  after(step: Step | undefined): (Step & { commit: Oid })[] {
    const below = step ? this.steps.slice(this.steps.indexOf(step) + 1) : [];
    const end = below.findIndex(
      ({ instruction, name }) =>
        instruction !== 'fixup' && !(instruction === 'pick' && name.startsWith(fixupRefs)),
    );
    return below
      .slice(0, end < 0 ? undefined : end)
      .flatMap((each) => (each.commit ? { ...each, commit: each.commit } : []));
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
    const ref = await this.store.add(labelOf(step), commit);
    const { line } = this.after(step).at(-1) ?? step;
    const above = this.sheet.entries.find((entry) => entry.line === line);
    if (above && !step.shared) {
      this.sheet = insertAfter(this.sheet, above, makeEntry(keyword, [ref]));
    }
    this.added.push(`${keyword} ${ref}`);
    return this.store.refs.get(ref) ?? commit;
  }
}
