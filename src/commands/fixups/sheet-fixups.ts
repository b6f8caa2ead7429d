// Records fixups for the steps of a sheet, and adds their lines to it.
import type { Repository } from '../../git/repository.ts';
import { writeRecordCommit } from '../../git/var.ts';
import type { Oid } from '../../model/objects.ts';
import { type Step, topicOf } from '../../model/step.ts';
import { fixupEntry } from '../../replay/instructions/fixup.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import { appendToGroup, removeEntries } from '../../sheet/edit.ts';
import { firstArgument, type Sheet } from '../../sheet/syntax.ts';
import { fixupMessage, type NamedCommit } from '../../store/fixup-facts.ts';
import type { Fixups } from '../../store/fixups.ts';
import { namesRecordedFixup } from './save-fixups.ts';

interface Description {
  subject: string;
  partner?: NamedCommit;
  /** A `pick` stands in for a fixup where the step made no commit. */
  keyword?: 'fixup' | 'pick';
}

export class SheetFixups {
  /** The new lines. */
  readonly added: string[] = [];

  constructor(
    private readonly repo: Repository,
    public sheet: Sheet,
    private readonly store: Fixups,
  ) {}

  /** Returns the commit that the new line names. */
  async add(
    step: Step,
    { tree, parent }: { tree: Oid; parent: Oid },
    { subject, partner, keyword = 'fixup' }: Description,
  ): Promise<Oid> {
    const owner = { id: fixupName(step), commit: topicOf(step)?.commit };
    const message = fixupMessage(subject, { owner, partner, needsNoLine: step.hasNoSheetLine });
    const made = await writeRecordCommit(this.repo, { tree, parents: [parent], message });
    const { ref, commit } = await this.store.add(owner.id, made);

    const entry = fixupEntry(keyword, ref, partner?.id);
    const others = removeEntries(
      this.sheet,
      (each) => each.keyword === 'fixup' && firstArgument(each) === ref,
    );
    const lead = step.hasNoSheetLine
      ? undefined
      : others.entries.find(({ line }) => line === step.line);
    if (lead) {
      this.sheet = appendToGroup(
        others,
        lead,
        entry,
        (each) => each.keyword === 'fixup' || namesRecordedFixup(each),
      );
    }
    this.added.push(entry.head);
    return commit;
  }
}
