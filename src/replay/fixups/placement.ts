// Puts each fixup that has a partner after the later of its two topics. It is done when a build
// starts, since only then is the base known.
import type { Context } from '../../context.ts';
import { identityOf } from '../../model/comparison.ts';
import { groupAt, groupsOf } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import {
  describeStep,
  type FixupStep,
  isTopicStep,
  type Pair,
  type Step,
} from '../../model/step.ts';
import { advice } from '../../problem.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import { didYouMean } from '../../wording.ts';
import type { Backends, Effect } from '../backends/backends.ts';
import { fixupName } from '../instructions/recorded-fixups.ts';
import { arrivalOf, type Plan } from './presence.ts';

/** A fixup that has been placed already stays where it is. */
export async function placeFixups<P extends Plan>(
  context: Context,
  backends: Backends,
  plan: P,
): Promise<P> {
  const moved = new Map<Step, FixupStep[]>();
  const replaced = new Map<Step, FixupStep | undefined>();
  const pickOnBase = backends.pickInTurn(plan.base.commit);
  for (const [index, fixup] of plan.steps.entries()) {
    if (fixup.kind !== 'fixup' || !fixup.pair || fixup.pair.needs) continue;
    const { pair, after } = await judge(context, pickOnBase, plan, fixup, fixup.pair);
    const { lead, start } = groupAt(plan.steps, index);
    // Below a step that is no topic, it goes no higher than that step.
    const stays = !after || after === lead || (!pair.owner && plan.steps.indexOf(after) < start);
    replaced.set(fixup, stays ? { ...fixup, pair } : undefined);
    if (!stays) moved.set(after, [...(moved.get(after) ?? []), { ...fixup, pair }]);
  }
  if (replaced.size === 0) return plan;
  const steps = groupsOf(plan.steps).flatMap(({ lead, fixups }) => [
    ...[lead, ...fixups].flatMap((step) =>
      replaced.has(step) ? (replaced.get(step) ?? []) : step,
    ),
    ...(moved.get(lead) ?? []),
  ]);
  return { ...plan, steps };
}

async function judge(
  context: Context,
  pickOnBase: (commit: Oid) => Promise<Effect>,
  plan: Plan,
  fixup: FixupStep,
  pair: Pair,
): Promise<{ pair: Pair; after?: Step }> {
  const steps: Step[] = [];
  for (const name of [pair.owner, pair.partner].filter(Boolean)) {
    const arrival = await arrivalOf(context, plan, fixup, name);
    if (arrival === 'unknown' && fixup.origin !== 'carried') {
      context.listener.warn({
        message: `'${name}' names no topic, so '${describeStep(fixup)}' never applies`,
        at: sheetLine(fixup.sheet, fixup.line),
        hints: [
          ...didYouMean(name, plan.steps.filter(isTopicStep).map(fixupName)),
          advice`correct it with '${{ edit: true, name: fixup.sheet }}'`,
        ],
      });
    }
    if (arrival === 'absent' || arrival === 'unknown') {
      return { pair: { ...pair, needs: [], leftOut: { kind: 'needs-absent', name } } };
    }
    if (arrival !== 'in the base') steps.push(arrival);
  }
  const { commit } = fixup.topic;
  // Both topics are in the base and the fixup conflicts with it, so the base has its own fix: leave ours out.
  const isOvertaken =
    steps.length === 0 && pair.owner && commit && (await pickOnBase(commit)) === 'a conflict';
  const leftOut = isOvertaken ? ({ kind: 'overtaken', name: plan.base.rev } as const) : undefined;
  return {
    pair: { ...pair, needs: steps.map(identityOf), leftOut },
    after: plan.steps.findLast((step) => steps.includes(step)),
  };
}
