// What the user changed at a stop besides the conflicted files. It becomes a recorded fixup, with a
// line in the sheet where there is a place for one.
import type { Context } from '../../context.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { type Build, finishStep, insertSteps, nextStep } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import type { StopFixup } from '../../model/conflict.ts';
import { groupAt } from '../../model/group.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { StepResult } from '../../model/result.ts';
import {
  describeStep,
  isTopicStep,
  nameOf,
  pairOf,
  type Placed,
  type Step,
  topicOf,
} from '../../model/step.ts';
import { topicId } from '../../model/topic.ts';
import { appendToGroup } from '../../sheet/edit.ts';
import { printSheet } from '../../sheet/print.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { fixupMessage, stopSubject } from '../../store/fixups/facts.ts';
import { Fixups, type RecordedFixup } from '../../store/fixups/fixups.ts';
import { moveRefs } from '../../store/own-refs.ts';
import { requireSheet, sheetUpdate } from '../../store/sheets.ts';
import type { Backends } from '../backends/backends.ts';
import { hasFixup, stopFixupOf, withCarriedFixups } from '../fixups/carry.ts';
import { findPartner } from '../fixups/partner.ts';
import { keysOfEntries, lineOfStep } from '../instructions/entry-keys.ts';
import { fixupEntry } from '../instructions/fixup.ts';
import { fixupName, impliedStep } from '../instructions/recorded-fixups.ts';
import { readStoredSheet } from '../plan/read-sheet.ts';

export class StopExtra {
  /** Set once the sheet has a line for it. */
  private line: Placed | undefined;

  private constructor(
    private readonly context: Context,
    /** The step that stopped, and the one that leads its group. */
    private readonly step: Step,
    private readonly lead: Step,
    private readonly fixups: Fixups,
    /** Undefined on an append-only branch, whose merges are never made again, and for a prelude, which no sheet has. */
    private readonly recorded: RecordedFixup | undefined,
    readonly fixup: StopFixup,
  ) {}

  /** `plain` is the stopped step's commit as the resolutions alone would give it. Nothing is stored yet. */
  static async make(
    context: Context,
    backends: Backends,
    build: Build,
    { plain, result }: { plain: Oid; result: StepResult },
  ): Promise<StopExtra> {
    const { repo } = context;
    const { lead, fixups: below, start } = groupAt(build.steps, build.results.length);
    const step = below[build.results.length - start - 1] ?? lead;
    const tree = await treeOf(repo, result.tip);
    // What a fixup needed in order to fit is needed exactly when that fixup is.
    const pair = pairOf(step);
    const owner = pair?.owner
      ? { id: pair.owner }
      : { id: fixupName(lead), commit: topicOf(lead)?.commit };
    const partner = pair
      ? { id: topicId(pair.partner), isInConflict: true }
      : await findPartner(
          backends,
          build,
          await writeThrowaway(repo, tree, [plain]),
          result.conflictsWith ?? [],
        );
    const message = fixupMessage(`${stopSubject} '${describeStep(step, 'rev')}'`, {
      owner,
      partner,
      needsNoLine: true,
    });
    const made = await writeRecordCommit(repo, { tree, parents: [plain], message });

    const fixups = await Fixups.open(repo, build.sheet);
    const isLasting = !build.appends && lead.origin !== 'prelude';
    const recorded = isLasting ? await fixups.add(owner.id, made) : undefined;
    const id = recorded?.commit ?? made;
    if (fixups.stateOf(id) === 'dropped') fixups.ledger.change(id, { state: 'live' });
    const fixup = await stopFixupOf(repo, id, build.branch, owner.id, partner);
    return new StopExtra(context, step, lead, fixups, recorded, fixup);
  }

  /** Stores its ref and its line together. */
  async store(): Promise<void> {
    const { context, step, recorded } = this;
    const hasPlace = step.origin === 'line' && !context.settings.workspace;
    const line = recorded && hasPlace ? await this.lineUpdate(recorded) : [];
    await moveRefs(
      context.repo,
      [...(await this.fixups.updates()), ...line],
      `reintegrate: fixup for ${nameOf(step)}`,
    );
    const as = recorded
      ? `as '${fixupEntry('fixup', recorded.ref, recorded.partner?.id).head}'`
      : 'as a fixup that goes with the resolution';
    context.listener.note({ message: `your changes outside the conflicted files are kept ${as}` });
  }

  /**
   * The build goes on as if the sheet had had the fixup all along, so the next one can reuse it.
   * `resolved` has just finished the step, and `done` is the user's commit if it can stand as it is.
   */
  async place(resolved: Build, done: Oid | undefined): Promise<Build> {
    const { context, lead, recorded, line } = this;
    if (!recorded || hasFixup(resolved, this.fixup)) return resolved;
    const next = resolved.results.length;
    const implied = impliedStep(lead, recorded);
    const fixup = {
      ...implied,
      ...line,
      pair: implied.pair && {
        ...implied.pair,
        needs: identitiesOf(resolved, implied.pair.partner),
      },
    };
    // With no line of its own it comes last in its group.
    const place = line ? next : groupAt(resolved.steps, next - 1).end;
    const placed = await withCarriedFixups(context, insertSteps(resolved, place, fixup));
    return done && nextStep(placed) === fixup
      ? finishStep(placed, { outcome: 'applied', tip: done })
      : placed;
  }

  private async lineUpdate({ ref, partner }: RecordedFixup): Promise<RefUpdate[]> {
    const { context, step } = this;
    const stored = await requireSheet(context.repo, step.sheet);
    const sheet = readStoredSheet(context, step.sheet, stored.bytes);
    if (sheet.entries.some((each) => firstArgument(each) === ref)) return [];
    const entry = lineOfStep(sheet, step);
    // The sheet has changed during the stop. The fixup applies without a line all the same.
    if (!entry) return [];
    const added = fixupEntry('fixup', ref, partner?.id);
    const changed = appendToGroup(sheet, entry, added, () => false);
    const [, key = ''] =
      [...keysOfEntries(changed)].find(([each]) => each.head === added.head) ?? [];
    this.line = { key, origin: 'line', sheet: step.sheet, line: entry.line + 1, note: '' };
    return [await sheetUpdate(context.repo, step.sheet, stored, printSheet(changed))];
  }
}

function identitiesOf({ steps }: Build, topic: string): string[] {
  return steps.filter((step) => isTopicStep(step) && step.topic.id === topic).map(identityOf);
}
