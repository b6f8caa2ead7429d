// What becomes of the fixups of the topics that --prune removes. One that adapts a topic to another
// is still needed while the other is in the sheet, so it moves there.
import type { Context } from '../../context.ts';
import { groupsOf } from '../../model/group.ts';
import {
  type FixupStep,
  isTopicStep,
  labelOf,
  type MergeStep,
  pairOf,
  type Step,
  topicOf,
} from '../../model/step.ts';
import { isNamed, topicId } from '../../model/topic.ts';
import type { Backends } from '../../replay/backends/backends.ts';
import { arrivalOf, type Plan } from '../../replay/fixups/presence.ts';
import { fixupEntry } from '../../replay/instructions/fixup.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import { appendToGroup, removeEntries } from '../../sheet/edit.ts';
import type { Entry, Sheet } from '../../sheet/syntax.ts';
import type { Fixups } from '../../store/fixups.ts';
import { quote } from '../../wording.ts';
import { retireWithTopic } from './follow-edits.ts';

export class FixupPruner {
  /** What to tell the user. */
  readonly moves: string[] = [];

  /** `steps` are the sheet's, before anything is removed. */
  constructor(
    private readonly context: Context,
    private readonly backends: Backends,
    private readonly fixups: Fixups,
    private readonly plan: Plan,
  ) {}

  /** Why the topic's line must stay, if one of its fixups has nowhere to go. */
  obstacleTo(step: MergeStep): string | undefined {
    for (const fixup of this.fixupsOf(step)) {
      const other = this.stepNamed(otherTopic(fixup, step));
      if (other?.hasNoSheetLine && !this.needsNoLine(fixup, other)) {
        return `its fixup is still needed by '${labelOf(other, 'rev')}', which has no line to take it`;
      }
    }
    return undefined;
  }

  /** The sheet without these topics. */
  async prune(start: Sheet, landed: readonly MergeStep[]): Promise<Sheet> {
    for (const step of landed) this.noteLanding(step);
    const isGoing = ({ line }: Entry): boolean => landed.some((step) => step.line === line);
    let sheet = start;
    const carried = new Set(landed.flatMap((step) => this.fixupsOf(step)));
    for (const step of landed) {
      for (const fixup of this.fixupsOf(step).filter((each) => carried.delete(each))) {
        const old = fixup.hasNoSheetLine
          ? undefined
          : sheet.entries.find(({ line }) => line === fixup.line);
        const fate = await this.fateOf(fixup, step, landed);
        sheet = removeEntries(sheet, (entry) => entry === old);
        const above = fate && sheet.entries.find(({ line }) => line === fate.below.line);
        if (fate && above) {
          sheet = appendToGroup(sheet, above, {
            ...fate.entry,
            body: old?.body ?? '\n',
            comment: old?.comment ?? '',
          });
        }
      }
    }
    return removeEntries(withStrayFixupsMoved(sheet, this.plan.steps, landed), isGoing);
  }

  /** Its new line, if it gets one. */
  private async fateOf(
    fixup: FixupStep,
    step: MergeStep,
    landed: readonly Step[],
  ): Promise<{ below: Step; entry: Entry } | undefined> {
    const { context, backends, fixups, plan } = this;
    const { rev, commit } = fixup.topic;
    const [label, name] = [labelOf(step, 'rev'), otherTopic(fixup, step)];
    const other = this.stepNamed(name);
    if (other && !landed.includes(other)) {
      this.moves.push(`the fixup of ${label} now goes with ${labelOf(other, 'rev')}`);
      return other.hasNoSheetLine
        ? undefined
        : { below: other, entry: fixupEntry('fixup', rev, step.topic.id) };
    }
    if (!commit) return undefined;
    const hasBoth =
      name !== undefined &&
      (other !== undefined ||
        (await arrivalOf(context, plan, fixup, name, backends.settings)) === 'in the base');
    const effect = await backends.effectOf(commit, plan.base.commit);
    if (hasBoth && effect === 'a change') {
      this.moves.push(`the base lacks the fixup of ${label}, so it stays as 'pick ${rev}'`);
      return { below: step, entry: fixupEntry('pick', rev) };
    }
    const recorded = fixups.at(rev);
    if (effect === 'nothing' || hasBoth) {
      if (recorded) await retireWithTopic(context.repo, fixups, recorded);
      return undefined;
    }
    context.listener.warn({
      message: `the fixup of '${label}' leaves the sheet with it, though the base lacks its change`,
      hints: [
        `if it is still needed, add 'fixup ${rev} --with=${step.topic.id}' below the topic that needs it`,
        ...(recorded
          ? [
              `or, to drop it, run: git reintegrate --drop-fixup=${quote(recorded.topic)} ${quote(fixups.sheet)}`,
            ]
          : []),
      ],
    });
    return undefined;
  }

  /** Once its line and its branch are gone, nothing else may show that the topic has landed. */
  private noteLanding({ topic: { id } }: MergeStep): void {
    const { ledger } = this.fixups;
    for (const step of this.plan.steps) {
      const [pair, commit] = [pairOf(step), topicOf(step)?.commit];
      if (!pair || !commit || ![pair.owner, topicId(pair.partner)].includes(id)) continue;
      const others = ledger.entries.get(commit)?.landed?.filter(([topic]) => topic !== id) ?? [];
      ledger.change(commit, { landed: [...others, [id, this.plan.base.commit]] });
    }
  }

  /** Those that are its own, wherever an edit has left them, and those below it that are nobody's. */
  private fixupsOf(step: MergeStep): FixupStep[] {
    return groupsOf(this.plan.steps).flatMap(({ lead, fixups }) =>
      fixups.filter(
        ({ pair, sheet }) =>
          sheet === step.sheet && (pair?.owner ? pair.owner === step.topic.id : lead === step),
      ),
    );
  }

  private stepNamed(name: string | undefined): Step | undefined {
    const { prefix } = this.backends.settings;
    return this.plan.steps.findLast(
      (step) => name !== undefined && isTopicStep(step) && isNamed(step.topic, name, prefix),
    );
  }

  private needsNoLine({ topic }: FixupStep, other: Step): boolean {
    const recorded = this.fixups.at(topic.rev);
    return recorded?.needsNoLine === true && recorded.partner?.id === fixupName(other);
  }
}

function otherTopic({ pair }: FixupStep, { topic }: MergeStep): string | undefined {
  return pair && (topicId(pair.partner) === topic.id ? pair.owner : pair.partner);
}

/** Another topic's fixup that stands below a pruned one goes back to its own topic. */
function withStrayFixupsMoved(
  start: Sheet,
  steps: readonly Step[],
  landed: readonly Step[],
): Sheet {
  let sheet = start;
  for (const { fixups } of groupsOf(steps).filter(({ lead }) => landed.includes(lead))) {
    for (const { pair, line } of fixups.filter(({ hasNoSheetLine }) => !hasNoSheetLine)) {
      const owner = steps.find(
        (step) => !landed.includes(step) && !step.hasNoSheetLine && fixupName(step) === pair?.owner,
      );
      const entry = sheet.entries.find((each) => each.line === line);
      const others = { ...sheet, entries: sheet.entries.filter((each) => each !== entry) };
      const above = others.entries.find((each) => each.line === owner?.line);
      if (entry && above) sheet = appendToGroup(others, above, entry);
    }
  }
  return sheet;
}
