// Records fixups for the steps of a sheet, and adds their lines to it.
import type { Repository } from '../../git/repository.ts';
import { writeRecordCommit } from '../../git/var.ts';
import type { Oid } from '../../model/objects.ts';
import { type Step, topicOf } from '../../model/step.ts';
import { lineOfStep } from '../../replay/instructions/entry-keys.ts';
import { fixupEntry } from '../../replay/instructions/fixup.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import { appendToGroup, removeEntries } from '../../sheet/edit.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { fixupMessage, type NamedCommit } from '../../store/fixups/facts.ts';
import type { EditedSheet } from './edited-sheets.ts';
import { namesRecordedFixup } from './save-fixups.ts';

interface Description {
  subject: string;
  /** As a commit spells it, if it is not the user. */
  author?: string;
  partner?: NamedCommit;
  /** A `pick` stands in for a fixup where the step made no commit. */
  keyword?: 'fixup' | 'pick';
}

export class FixupAdder {
  /** The new lines. */
  readonly added: string[] = [];

  constructor(
    private readonly repo: Repository,
    private readonly edited: EditedSheet,
  ) {}

  /** Returns the commit that the new line names. */
  async add(
    step: Step,
    { tree, parent }: { tree: Oid; parent: Oid },
    { subject, author, partner, keyword = 'fixup' }: Description,
  ): Promise<Oid> {
    const owner = { id: fixupName(step), commit: topicOf(step)?.commit };
    const message = fixupMessage(subject, { owner, partner, needsNoLine: step.origin !== 'line' });
    const made = await writeRecordCommit(this.repo, { tree, parents: [parent], message, author });
    const { ref, commit } = await this.edited.fixups.add(owner.id, made);

    const entry = fixupEntry(keyword, ref, partner?.id);
    const others = removeEntries(
      this.edited.sheet,
      (each) => each.keyword === 'fixup' && firstArgument(each) === ref,
    );
    const lead = lineOfStep(others, step);
    if (lead) {
      await this.edited.set(
        appendToGroup(
          others,
          lead,
          entry,
          (each) => each.keyword === 'fixup' || namesRecordedFixup(each),
        ),
      );
    }
    this.added.push(entry.head);
    return commit;
  }
}
