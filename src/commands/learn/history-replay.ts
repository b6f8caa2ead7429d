// Replays the history of a branch that has a base, for --learn.
//
// A branch that merged its base along the way is replayed on the newest base that it holds, as a
// rebuild would be. Its trees can be compared only from that merge on.
import type { Context } from '../../context.ts';
import { readCommit, treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { pathsOfChange } from '../../git/partial-change.ts';
import type { Repository } from '../../git/repository.ts';
import { type Replayed, tipOf } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { marksLanded } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import { type FixupStep, optionsOf, pairOf, type PickStep, type Step } from '../../model/step.ts';
import type { Backends } from '../../replay/backends/backends.ts';
import { Culprits } from '../../replay/failures/culprits.ts';
import { stopFixupOf } from '../../replay/fixups/carry.ts';
import { findPartner } from '../../replay/fixups/partner.ts';
import type { Plan } from '../../replay/fixups/presence.ts';
import { commitOf } from '../../replay/instructions/instruction.ts';
import type { Move } from '../../replay/reuse/alignment.ts';
import { learnedSubject } from '../../store/fixups/facts.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { shortId } from '../../wording.ts';
import type { FixupAdder } from '../fixups/add-fixups.ts';
import type { ResolutionLearner } from './resolution-learner.ts';

/** A move, with the tree that it should lead to. */
interface Stage {
  move: Move;
  target: Oid;
  /** Whether the tree after this move should be `target` exactly. */
  isComparable: boolean;
  /** What resolutions alone make of it on its own first parent, if it was replayed there. */
  inPlace: Oid | undefined;
}

export interface Tools {
  backends: Backends;
  learner: ResolutionLearner;
  fixups: FixupAdder;
}

export class HistoryReplay {
  /** The moves so far, as if a build had made them. */
  private done: Replayed;

  constructor(
    private readonly context: Context,
    private readonly tools: Tools,
    private readonly plan: Plan,
    private readonly moves: readonly Move[],
  ) {
    this.done = { base: plan.base, appends: false, steps: [], results: [] };
  }

  async run(): Promise<void> {
    const { moves } = this;
    const { learner } = this.tools;
    const start = this.plan.base.commit;
    const synced = await firstHolding(this.context.repo, moves, start);
    const early = moves[0]?.commit.parents[0] === start ? [] : moves.slice(0, synced + 1);
    const inPlace: Oid[] = [];
    for (const move of early) {
      inPlace.push((await replayInPlace(learner, move)) ?? move.commit.id);
      await learner.keep(move);
    }
    for (const [index, move] of moves.entries()) {
      const tip = await this.replay({
        move,
        target: moves[Math.max(index, synced)]?.commit.tree ?? move.commit.tree,
        isComparable: index >= synced && moves[index + 1]?.commit !== move.commit,
        inPlace: inPlace[index],
      });
      const { steps, results } = this.upTo(move);
      this.done = { ...this.done, steps, results: [...results, { outcome: 'applied', tip }] };
    }
  }

  /** The move, then the fixups that the sheet has for it, then a new one for what is left. */
  private async replay(stage: Stage): Promise<Oid> {
    const { move, target, isComparable, inPlace } = stage;
    const { repo } = this.context;
    const { learner } = this.tools;
    const known = this.fixupsAfter(move.step);
    const touched = known.map(({ topic }) => pathsOfChange(repo, commitOf(topic)));
    const fixedPaths = new Set((await Promise.all(touched)).flat());
    const trustsReplay = (path: string): boolean =>
      !isComparable || inPlace !== undefined || fixedPaths.has(path);

    const before = tipOf(this.done);
    let tip = await learner.run(before, operationOf(move), target, trustsReplay);
    const apply = async (commit: Oid, standsAlone: boolean): Promise<void> => {
      tip = await learner.run(
        tip,
        { kind: standsAlone ? 'pick' : 'fold', commit },
        target,
        trustsReplay,
      );
    };
    for (const step of known) {
      const standsAlone = step.kind === 'pick' || tip === before;
      if (step.kind === 'pick' || step.pair || tip !== before) {
        await apply(commitOf(step.topic), standsAlone);
      }
    }

    const hasCommit = tip !== before;
    const parent = isComparable ? tip : hasCommit && known.length === 0 ? inPlace : undefined;
    const tree = isComparable ? target : move.commit.tree;
    if (!parent || (await treeOf(repo, parent)) === tree) {
      await learner.keep(move);
      return tip;
    }
    // At the merge of the base, whatever the earlier moves left unexplained shows up too.
    const isOwn = hasCommit && !(isComparable && inPlace);
    await apply(await this.record(move, { tree, parent }, { hasCommit, isOwn }), !hasCommit);
    await learner.keep(move);
    return tip;
  }

  /** Returns the fixup's commit. If the change `isOwn`, it gets a partner and goes with the move's resolutions. */
  private async record(
    move: Move,
    change: { tree: Oid; parent: Oid },
    { hasCommit, isOwn }: Record<'hasCommit' | 'isOwn', boolean>,
  ): Promise<Oid> {
    const { repo, listener } = this.context;
    const { backends, learner, fixups } = this.tools;
    const { step } = move;
    const { id, subject } = move.commit;
    const bare = await writeThrowaway(repo, change.tree, [change.parent]);
    if (!step) {
      listener.warn({
        message: `${shortId(id)} holds changes of its own, but the sheet has no step for it`,
        details: [subject],
      });
      return bare;
    }
    const build = this.upTo(move);
    const culprits = learner.hasResolved
      ? await new Culprits(backends).find(build, operationOf(move))
      : [];
    const partner = isOwn ? await findPartner(backends, build, bare, culprits) : undefined;
    const commit = await fixups.add(step, change, {
      subject: `${learnedSubject} ${subject}`,
      author: (await readCommit(repo, id)).author,
      partner,
      keyword: hasCommit ? 'fixup' : 'pick',
    });
    if (isOwn) {
      await learner.keep(
        move,
        await stopFixupOf(repo, commit, this.plan.branch, step.topic.id, partner),
      );
    }
    return commit;
  }

  /** The build whose next step is this move. */
  private upTo({ step }: Move): Replayed {
    const unknown = {
      kind: 'commit',
      key: '',
      origin: 'implied',
      sheet: this.plan.branch,
      line: 0,
      note: '',
    } as const;
    return { ...this.done, steps: [...this.done.steps, step ?? unknown] };
  }

  /** The fixups below a step that the history has a use for, and the picks that stand in for one. */
  private fixupsAfter(step: Step | undefined): (FixupStep | PickStep)[] {
    const { steps } = this.plan;
    const isMerged = (identity: string): boolean =>
      this.moves.some((move) => move.step && identityOf(move.step) === identity);
    const found = [];
    for (const below of step ? steps.slice(steps.indexOf(step) + 1) : []) {
      if (
        below.kind !== 'fixup' &&
        !(below.kind === 'pick' && below.topic.rev.startsWith(fixupRefs))
      ) {
        break;
      }
      const { leftOut, needs = [] } = pairOf(below) ?? {};
      if (below.topic.commit && !leftOut && needs.every(isMerged)) found.push(below);
    }
    return found;
  }
}

/** A two-parent merge again, on its own first parent. Returns what resolutions alone make of it. */
export async function replayInPlace(
  learner: ResolutionLearner,
  move: Move,
): Promise<Oid | undefined> {
  const [parent, , third] = move.commit.parents;
  if (!parent || !move.topic || third) return undefined;
  return learner.run(parent, operationOf(move), move.commit.tree, () => false);
}

/** The index of the first move whose commit holds `base`. */
async function firstHolding(repo: Repository, moves: readonly Move[], base: Oid): Promise<number> {
  if (moves[0]?.commit.parents[0] === base) return 0;
  let [low, high] = [0, moves.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await isAncestor(repo.git, base, moves[middle]?.commit.id ?? base)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function operationOf({ commit, topic, step }: Move): Operation {
  if (topic === undefined) return { kind: 'pick', commit: step?.topic.commit ?? commit.id };
  const flags = step?.kind === 'merge' ? optionsOf(step).flags : [];
  return {
    kind: 'merge',
    commit: topic,
    name: topic,
    message: 'Merge\n',
    flags: [
      ...flags,
      ...(marksLanded(commit) ? ['--strategy=ours'] : []),
      '--allow-unrelated-histories',
      '--no-log',
    ],
  };
}
