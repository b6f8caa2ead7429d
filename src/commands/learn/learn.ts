// --learn: replays the branch's history as a rebuild would, and records whatever it takes to arrive
// at the trees that were published: resolutions first, and a fixup for the rest.
//
// A branch that merged its base along the way is replayed on the newest base that it holds, as a
// rebuild would be. Its trees can be compared only from that merge on.
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { isAncestor, mergeBase } from '../../git/merge-base.ts';
import { requireBranchTip } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { parseMergeOptions } from '../../model/merge-options.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { Settings } from '../../model/settings.ts';
import { isMissing } from '../../model/step.ts';
import { Fatal } from '../../problem.ts';
import { Backends } from '../../replay/backends/backends.ts';
import { missingSteps } from '../../replay/plan/missing.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { alignHistory, type Move } from '../../replay/reuse/alignment.ts';
import { sheetLine, type Sheet } from '../../sheet/syntax.ts';
import { SheetFixups } from '../fixups/sheet-fixups.ts';
import { ResolutionLearner } from './resolution-learner.ts';

export interface LearnResult {
  sheet: Sheet;
  /** The new fixup refs. */
  updates: RefUpdate[];
  resolutions: string[];
  fixups: string[];
}

export async function learn(
  context: Context,
  sheet: Sheet,
  settings: Settings,
): Promise<LearnResult> {
  const { repo } = context;
  const tip = await requireBranchTip(repo, sheet.name, settings.remote);
  const { baseLine, steps } = await outlineSheet(context, sheet, settings);
  if (baseLine && isMissing(baseLine)) throw new Fatal(await missingSteps(repo, [baseLine]));
  const base = baseLine?.topic.commit ?? undefined;
  const all = await alignHistory(repo, tip, base, steps);
  const fixups = await SheetFixups.open(context, sheet, steps);
  const backends = new Backends(context, {
    ...settings,
    dryRun: true,
    autocontinue: false,
  });
  const learner = new ResolutionLearner(repo, backends);
  try {
    if (base) {
      const replay = new HistoryReplay(
        repo,
        learner,
        fixups,
        (await mergeBase(repo.git, base, tip)) ?? base,
      );
      await replay.run(all);
    } else {
      // Nothing rebuilds an append-only branch's past, so only its resolutions are of use.
      for (const move of all.filter(({ step }) => step)) await replayInPlace(learner, move);
    }
    await (await backends.resolver()).save();
  } finally {
    await backends.close();
  }
  return {
    sheet: fixups.sheet,
    updates: fixups.updates,
    resolutions: learner.learned,
    fixups: fixups.added,
  };
}

/** A move, with the tree that it should lead to. */
interface Stage {
  move: Move;
  target: Oid;
  /** Whether the tree after this move should be `target` exactly. */
  isComparable: boolean;
  /** What resolutions alone make of it on its own first parent, if it was replayed there. */
  inPlace: Oid | undefined;
}

class HistoryReplay {
  constructor(
    private readonly repo: Repository,
    private readonly learner: ResolutionLearner,
    private readonly fixups: SheetFixups,
    private tip: Oid,
  ) {}

  async run(moves: readonly Move[]): Promise<void> {
    const synced = await firstHolding(this.repo, moves, this.tip);
    const early = moves[0]?.commit.parents[0] === this.tip ? [] : moves.slice(0, synced + 1);
    const inPlace: Oid[] = [];
    for (const move of early) {
      inPlace.push((await replayInPlace(this.learner, move)) ?? move.commit.id);
    }
    for (const [index, move] of moves.entries()) {
      await this.replay({
        move,
        target: moves[Math.max(index, synced)]?.commit.tree ?? move.commit.tree,
        isComparable: index >= synced && moves[index + 1]?.commit !== move.commit,
        inPlace: inPlace[index],
      });
    }
  }

  /** The move, then the fixups that the sheet has for it, then a new one for what is left. */
  private async replay(stage: Stage): Promise<void> {
    const { move, target, isComparable, inPlace } = stage;
    const known = this.fixups.after(move.step);
    const touched = known.map(({ commit }) =>
      differingPaths(this.repo.git, `${commit}^`, commit).catch(() => []),
    );
    const fixedPaths = new Set((await Promise.all(touched)).flat());
    const trustsReplay = (path: string): boolean =>
      !isComparable || inPlace !== undefined || fixedPaths.has(path);
    const run = async (operation: Operation): Promise<void> => {
      this.tip = await this.learner.run(this.tip, operation, target, trustsReplay);
    };

    const before = this.tip;
    await run(operationOf(move));
    for (const { kind, commit } of known) {
      if (kind === 'pick' || this.tip !== before) {
        await run({ kind: kind === 'pick' ? 'pick' : 'fold', commit });
      }
    }
    const hasCommit = this.tip !== before;
    const rest = await this.unexplained(stage, hasCommit && known.length === 0);
    if (!rest) return;
    const commit = await this.fixups.add(move, rest, hasCommit ? 'fixup' : 'pick');
    await run({ kind: hasCommit ? 'fold' : 'pick', commit });
  }

  /** A commit with what the published one has besides, if that can be told. */
  private async unexplained(
    { move, target, isComparable, inPlace }: Stage,
    mayUseInPlace: boolean,
  ): Promise<Oid | undefined> {
    const [from, tree] = isComparable
      ? [this.tip, target]
      : [mayUseInPlace ? inPlace : undefined, move.commit.tree];
    if (!from || (await treeOf(this.repo, from)) === tree) return undefined;
    return writeRecordCommit(this.repo, {
      tree,
      parents: [from],
      message: `Changes made in: ${move.commit.subject}\n`,
    });
  }
}

/** A two-parent merge again, on its own first parent. Returns what resolutions alone make of it. */
async function replayInPlace(learner: ResolutionLearner, move: Move): Promise<Oid | undefined> {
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

function operationOf({ commit, topic, step }: Move): Operation {
  if (topic === undefined) return { kind: 'pick', commit: step?.topic.commit ?? commit.id };
  const { flags } = parseMergeOptions(step?.kind === 'merge' ? step.options : [], () =>
    sheetLine(step?.sheet ?? '', step?.line ?? 0),
  );
  return {
    kind: 'merge',
    commit: topic,
    name: topic,
    message: 'Merge\n',
    flags: [...flags, '--allow-unrelated-histories', '--no-log'],
  };
}
