// What becomes of the fixups of the topics that --prune removes. One that adapts a topic to another
// is still needed while the other is in the sheet, so it moves there.
import type { Context } from '../../context.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import { fixupsNeeding, fixupsOfTopic, groupsOf } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import {
  type FixupStep,
  isMerge,
  isTopicStep,
  labelOf,
  type MergeStep,
  type Step,
} from '../../model/step.ts';
import { isNamed, topicId, topicWithId } from '../../model/topic.ts';
import { advice } from '../../problem.ts';
import { type Effect, withDryBackends } from '../../replay/backends/backends.ts';
import { outdatedBefore } from '../../replay/fixups/outdated.ts';
import { type Plan, Presence } from '../../replay/fixups/presence.ts';
import { lineBringing, lineOfStep } from '../../replay/instructions/entry-keys.ts';
import { fixupEntry } from '../../replay/instructions/fixup.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { appendToGroup, removeEntries, takeEntry } from '../../sheet/edit.ts';
import { hasWord } from '../../sheet/print.ts';
import type { Entry, Sheet } from '../../sheet/syntax.ts';
import type { EditedSheet } from './edited-sheets.ts';
import { retireWithTopic } from './follow-edits.ts';

export class FixupPruner {
  /** What to tell the user. */
  readonly moves: string[] = [];

  /** It looks after the fixups that `edited` has. `plan` is of a branch that is built from that sheet. */
  constructor(
    private readonly context: Context,
    private readonly edited: EditedSheet,
    private readonly plan: Plan,
  ) {}

  /** Why the topic's line must stay, if one of its fixups has nowhere to go. */
  obstacleTo(step: MergeStep, mayChange: boolean): string | undefined {
    for (const fixup of this.fixupsOf(step)) {
      if (!mayChange) {
        return `'${this.edited.name}' has a fixup for it; add --all to prune both sheets`;
      }
      const other = this.stepNamed(otherTopic(fixup, step));
      if (other && !lineOfStep(this.edited.sheet, other) && !this.needsNoLine(fixup, other)) {
        return `its fixup is still needed by '${labelOf(other, 'rev')}', which has no line to take it`;
      }
    }
    return undefined;
  }

  /** The sheet without these topics. */
  async prune(landed: readonly MergeStep[]): Promise<Sheet> {
    const start = this.edited.sheet;
    let sheet = start;
    // An entry keeps its number while the sheet is changed around it.
    const now = (entry: Entry | undefined): Entry | undefined =>
      entry && sheet.entries.find(({ line }) => line === entry.line);
    const move = (fixup: Step, to?: { below: Step; entry?: Entry }): void => {
      const old = now(lineOfStep(start, fixup));
      const [rest, taken] = takeEntry(sheet, old);
      sheet = to ? rest : removeEntries(sheet, (each) => each === old);
      const [above, entry] = [to && now(lineBringing(start, to.below)), to?.entry ?? old];
      if (above && entry) {
        sheet = appendToGroup(
          sheet,
          above,
          { ...entry, body: taken?.entry.body ?? '\n', comment: old?.comment ?? '' },
          ({ keyword, line }) => keyword === 'fixup' || line === 0,
          taken?.heading,
        );
      }
    };
    const done = new Set<Step>();
    const { branch, base } = this.plan;
    await withDryBackends(this.context, { branch, sheet: branch }, async (backends) => {
      const pickOnBase = backends.pickInTurn(base.commit);
      for (const step of landed) {
        this.noteLanding(step);
        for (const fixup of this.fixupsOf(step).filter((each) => !done.has(each))) {
          done.add(fixup);
          move(fixup, await this.fateOf(fixup, step, landed, pickOnBase));
        }
      }
    });
    // Another topic's fixup that stands below a pruned one goes back to its own topic.
    for (const { fixups } of groupsOf(this.plan.steps).filter(
      ({ lead }) => isMerge(lead) && landed.includes(lead),
    )) {
      for (const fixup of fixups.filter((each) => !done.has(each))) {
        const owner = this.plan.steps.find(
          (step) => fixupName(step) === fixup.pair?.owner && lineOfStep(start, step),
        );
        if (owner) move(fixup, { below: owner });
      }
    }
    const going = landed.map((step) => now(lineOfStep(start, step)));
    return removeEntries(sheet, (entry) => going.includes(entry));
  }

  /** A topic of a pattern has no line to prune. Once it is gone, so are those of its fixups that the base has. */
  async pruneOrphans(): Promise<void> {
    const {
      context,
      plan: { branch, base, steps },
      edited: { sheet, fixups },
    } = this;
    const orphans = fixups.all.filter(
      (fixup) =>
        !sheet.entries.some((entry) => hasWord(entry.head, fixup.ref)) &&
        !steps.some((step) => [fixup.topic, fixup.partner?.id].includes(fixupName(step))),
    );
    const holdings = new Holdings(context, base.commit);
    await withDryBackends(context, { branch, sheet: branch }, async (backends) => {
      for (const fixup of orphans) {
        const { topic: id, owner, commit } = fixup;
        const [version = null] = await presentCommits(context.repo, [owner?.commit]);
        if (!(await holdings.hasLanded(topicWithId(id, version)))) continue;
        if ((await backends.effectOf(commit, base.commit)) !== 'nothing') continue;
        this.moves.push(`the base has the fixup of ${id}, which has landed, so that goes`);
        await retireWithTopic(context.repo, fixups, fixup);
      }
    });
  }

  /** Its new line, if it gets one. */
  private async fateOf(
    fixup: FixupStep,
    step: MergeStep,
    landed: readonly Step[],
    pickOnBase: (commit: Oid) => Promise<Effect>,
  ): Promise<{ below: Step; entry: Entry } | undefined> {
    const { context, plan } = this;
    const { sheet, fixups } = this.edited;
    const { rev, commit } = fixup.topic;
    const [label, name] = [labelOf(step, 'rev'), otherTopic(fixup, step)];
    const other = this.stepNamed(name);
    if (other && !landed.includes(other)) {
      this.moves.push(`the fixup of ${label} now goes with ${labelOf(other, 'rev')}`);
      return (
        lineOfStep(sheet, other) && { below: other, entry: fixupEntry('fixup', rev, step.topic.id) }
      );
    }
    if (!commit) return undefined;
    const recorded = fixups.at(rev);
    if (recorded && (await outdatedBefore(context.repo, plan.branch, commit))) {
      this.moves.push(`${rev} was made with an earlier resolution, so that fixup goes`);
      await retireWithTopic(context.repo, fixups, recorded);
      return undefined;
    }
    const hasBoth =
      name !== undefined &&
      (other !== undefined ||
        (await new Presence(context, plan).arrivalOf(fixup, name)) === 'in the base');
    const effect = await pickOnBase(commit);
    if (hasBoth && effect === 'a change') {
      this.moves.push(`the base lacks the fixup of ${label}, so it stays as 'pick ${rev}'`);
      return { below: step, entry: fixupEntry('pick', rev) };
    }
    if (effect === 'nothing' || hasBoth) {
      if (effect !== 'nothing') {
        this.moves.push(`the base has changed the lines of ${rev}, so that fixup goes`);
      }
      if (recorded) await retireWithTopic(context.repo, fixups, recorded);
      return undefined;
    }
    context.listener.warn({
      message: `the fixup of '${label}' leaves the sheet with it, though the base lacks its change`,
      hints: [
        `if it is still needed, add 'fixup ${rev} --with=${step.topic.id}' below the topic that needs it`,
        ...(recorded
          ? [advice`or, to drop it, run: ${{ dropFixup: [recorded.topic], name: fixups.sheet }}`]
          : []),
      ],
    });
    return undefined;
  }

  /** Once its line and its branch are gone, nothing else may show that the topic has landed. */
  private noteLanding({ topic: { id } }: MergeStep): void {
    const { name } = this.edited;
    const { ledger } = this.edited.fixups;
    for (const { topic, sheet } of fixupsNeeding(this.plan.steps, id)) {
      const { commit } = topic;
      if (!commit || sheet !== name) continue;
      const others = ledger.entries.get(commit)?.landed?.filter(([other]) => other !== id) ?? [];
      ledger.change(commit, { landed: [...others, [id, this.plan.base.commit]] });
    }
  }

  /** Those of its fixups that this sheet has a line for, or applies without one. */
  private fixupsOf(step: MergeStep): FixupStep[] {
    const { sheet, fixups } = this.edited;
    return fixupsOfTopic(this.plan.steps, step).filter(
      (fixup) => lineOfStep(sheet, fixup) ?? fixups.at(fixup.topic.rev),
    );
  }

  private stepNamed(name: string | undefined): Step | undefined {
    const { prefix } = this.context.settings;
    return this.plan.steps.findLast(
      (step) => name !== undefined && isTopicStep(step) && isNamed(step.topic, name, prefix),
    );
  }

  private needsNoLine({ topic }: FixupStep, other: Step): boolean {
    const recorded = this.edited.fixups.at(topic.rev);
    return recorded?.needsNoLine === true && recorded.partner?.id === fixupName(other);
  }
}

function otherTopic({ pair }: FixupStep, { topic }: MergeStep): string | undefined {
  return pair && (topicId(pair.partner) === topic.id ? pair.owner : pair.partner);
}
