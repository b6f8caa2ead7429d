// Puts each fixup that has a partner after the later of its two topics. It is done when a build
// starts, since only then is the base known.
import type { Context } from '../../context.ts';
import { footprints } from '../../git/diff-tree.ts';
import { pathsOfChange } from '../../git/partial-change.ts';
import { listRefs } from '../../git/refs.ts';
import { listCommits } from '../../git/rev-list.ts';
import { builtSteps } from '../../model/build.ts';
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
import { remembered } from '../../remembered.ts';
import { advice, unlessBadInput } from '../../problem.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { FixupLedger, ledgerRefs } from '../../store/fixups/ledger.ts';
import { didYouMean, shortId } from '../../wording.ts';
import type { Backends, Effect } from '../backends/backends.ts';
import { fixupName } from '../instructions/recorded-fixups.ts';
import { droppingCommand } from './of-sheet.ts';
import { type Plan, Presence } from './presence.ts';
import { hasTakenFixup } from './taken.ts';

interface Tools {
  backends: Backends;
  pickOnBase: (commit: Oid) => Promise<Effect>;
  presence: Presence;
}

const hasUnplaced = remembered((steps: readonly Step[]) => steps.some(isUnplaced));

/** A fixup that has been placed already stays where it is. */
export async function placeFixups<P extends Plan>(
  context: Context,
  backends: Backends,
  plan: P,
): Promise<P> {
  if (!hasUnplaced(plan.steps)) return plan;
  const moved = new Map<Step, FixupStep[]>();
  const replaced = new Map<Step, FixupStep | undefined>();
  const tools = {
    backends,
    pickOnBase: backends.pickInTurn(plan.base.commit),
    presence: new Presence(context, plan),
  };
  for (const [index, fixup] of plan.steps.entries()) {
    if (!isUnplaced(fixup)) continue;
    const { pair, after } = await judge(context, tools, plan, fixup, fixup.pair);
    const { lead, start } = groupAt(plan.steps, index);
    // Below a step that is no topic, it goes no higher than that step.
    const stays = !after || after === lead || (!pair.owner && plan.steps.indexOf(after) < start);
    replaced.set(fixup, stays ? { ...fixup, pair } : undefined);
    if (!stays) moved.set(after, [...(moved.get(after) ?? []), { ...fixup, pair }]);
  }
  const steps = groupsOf(plan.steps).flatMap(({ lead, fixups }) => [
    ...[lead, ...fixups].flatMap((step) =>
      replaced.has(step) ? (replaced.get(step) ?? []) : step,
    ),
    ...(moved.get(lead) ?? []),
  ]);
  return { ...plan, steps };
}

function isUnplaced(step: Step): step is FixupStep & { pair: Pair } {
  return step.kind === 'fixup' && step.pair !== undefined && !step.pair.needs;
}

async function judge(
  context: Context,
  { backends, pickOnBase, presence }: Tools,
  plan: Plan,
  fixup: FixupStep,
  pair: Pair,
): Promise<{ pair: Pair; after?: Step }> {
  const steps: Step[] = [];
  for (const name of [pair.owner, pair.partner].filter(Boolean)) {
    const arrival = await presence.arrivalOf(fixup, name);
    if (
      arrival === 'perhaps' &&
      fixup.topic.commit &&
      (await backends.effectOf(fixup.topic.commit, plan.base.commit)) !== 'nothing'
    ) {
      context.listener.warn({
        message: `'${describeStep(fixup)}' is left out for want of '${name}', which may have landed in another form`,
        hints: [
          `if it has landed, put the line 'pick ${shortId(fixup.topic.commit)}' at the end of the sheet`,
          advice`in either case, to be rid of this fixup, run: ${droppingCommand(fixup, plan.branch)}`,
        ],
      });
    }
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
    if (arrival === 'absent' || arrival === 'perhaps' || arrival === 'unknown') {
      return { pair: { ...pair, needs: [], leftOut: { kind: 'needs-absent', name } } };
    }
    if (arrival !== 'in the base') steps.push(arrival);
  }
  const { commit } = fixup.topic;
  const dropper = await droppedBeforeUse(context, backends, plan, fixup);
  if (dropper) {
    return { pair: { ...pair, needs: [], leftOut: { kind: 'dropped-elsewhere', name: dropper } } };
  }
  // Both topics are in the base and the fixup conflicts with it, so the base has its own fix: leave ours out.
  // So it is if the base has had the change, and has taken it out again.
  const effect = steps.length === 0 && pair.owner && commit && (await pickOnBase(commit));
  const isOvertaken =
    effect === 'a conflict' ||
    (effect === 'a change' &&
      !plan.appends &&
      (await onceHadChange(backends, plan.base.commit, commit ?? '')));
  const leftOut = isOvertaken ? ({ kind: 'overtaken', name: plan.base.rev } as const) : undefined;
  return {
    pair: { ...pair, needs: steps.map(identityOf), leftOut },
    after: plan.steps.findLast((step) => steps.includes(step)),
  };
}

/** A graduated topic's fixup waits for its partner. Returns the sheet that it came from, if that has dropped it meanwhile. */
async function droppedBeforeUse(
  { repo, listener, settings }: Context,
  backends: Backends,
  plan: Plan,
  fixup: FixupStep,
): Promise<string | undefined> {
  const { branch, base, steps, appends = false } = plan;
  const { rev, commit } = fixup.topic;
  if (!commit || !rev.startsWith(fixupRefs)) return undefined;
  for (const ref of (await listRefs(repo, ledgerRefs)).keys()) {
    const name = ref.slice(ledgerRefs.length);
    const ledger =
      name === fixup.sheet ? undefined : await unlessBadInput(() => FixupLedger.open(repo, ref));
    if (ledger?.entries.get(commit)?.state !== 'dropped') continue;
    const last = await lastBuild(repo, branch);
    // A revert is not logged as a build, and may have taken the fixup out since.
    const stands = async (): Promise<boolean> =>
      !appends ||
      settings.rewinds === true ||
      (await backends.effectOf(commit, base.commit)) === 'nothing' ||
      hasTakenFixup(backends, { base, steps, appends }, steps.indexOf(fixup), commit);
    if (last && builtSteps(last).some((built) => built.commit === commit) && (await stands())) {
      return undefined;
    }
    listener.warn({
      message: `'${describeStep(fixup)}' is left out of '${branch}', since it was dropped in '${name}'`,
      hints: [
        advice`to drop it here too, run: ${droppingCommand(fixup, branch)}`,
        `or, to use it all the same, write ${shortId(commit)} in place of its ref`,
      ],
    });
    return name;
  }
  return undefined;
}

/** Whether some commit on the line of `base`, since the fixup was made, has its change. */
async function onceHadChange(backends: Backends, base: Oid, fixup: Oid): Promise<boolean> {
  const { repo } = backends.context;
  const paths = await pathsOfChange(repo, fixup);
  const line = await listCommits(
    repo.git,
    { from: [base], not: [fixup], firstParent: true },
    '--max-count=1000',
  );
  const spans = line.flatMap(({ id, parents: [parent] }) => (parent ? `${id} ${parent}` : []));
  for (const [id, isTouched] of await footprints(repo.git, spans, (change) =>
    change.paths.split('\0').some((path) => paths.includes(path)),
  )) {
    if (isTouched && (await backends.effectOf(fixup, id)) === 'nothing') return true;
  }
  return false;
}
