// --learn: replays the branch's history as a rebuild would, and records whatever it takes to arrive
// at the trees that were published: resolutions first, and a fixup for the rest.
//
// A branch that merged its base along the way is replayed on the newest base that it holds, as a
// rebuild would be. Its trees can be compared only from that merge on.
import { treeOf } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { isAncestor, mergeBase } from '../../git/merge-base.ts';
import type { Oid } from '../../git/objects.ts';
import type { RefUpdate } from '../../git/refs.ts';
import { requireBranchTip } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { Fatal } from '../../problem.ts';
import type { Context } from '../../replay/core/listener.ts';
import { parseMergeOptions } from '../../replay/core/merge-options.ts';
import { missingSteps } from '../../replay/plan/missing.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { Sides } from '../../replay/run/sides.ts';
import { sheetLine, type Sheet } from '../../sheet/syntax.ts';
import type { Settings } from '../../store/checkpoint.ts';
import type { Operation } from '../../store/step.ts';
import { alignHistory, type Move } from '../history/alignment.ts';
import { SheetFixups } from '../history/sheet-fixups.ts';
import { Student } from './student.ts';

export interface Lesson {
  sheet: Sheet;
  /** The new fixup refs. */
  updates: RefUpdate[];
  resolutions: string[];
  fixups: string[];
}

export async function learn(context: Context, sheet: Sheet, settings: Settings): Promise<Lesson> {
  const { repo } = context;
  const tip = await requireBranchTip(repo, sheet.name, settings.remote);
  const { base, steps } = await outlineSheet(context, sheet, settings.prefix);
  if (base?.commit === null) throw new Fatal(await missingSteps(repo, [base]));
  const all = await alignHistory(repo, tip, base?.commit, steps);
  const fixups = await SheetFixups.open(context, sheet, steps);
  const sides = new Sides(context, {
    ...settings,
    dryRun: true,
    autocontinue: false,
  });
  const student = new Student(repo, sides);
  try {
    if (base?.commit) {
      await replayHistory(
        repo,
        student,
        fixups,
        all,
        (await mergeBase(repo.git, base.commit, tip)) ?? base.commit,
      );
    } else {
      // Nothing rebuilds an append-only branch's past, so only its resolutions are of use.
      for (const move of all.filter(({ step }) => step)) await replayInPlace(student, move);
    }
    await (await sides.resolver()).save();
  } finally {
    await sides.close();
  }
  return {
    sheet: fixups.sheet,
    updates: fixups.updates,
    resolutions: student.learned,
    fixups: fixups.added,
  };
}

async function replayHistory(
  repo: Repository,
  student: Student,
  fixups: SheetFixups,
  moves: readonly Move[],
  base: Oid,
): Promise<void> {
  const synced = await firstHolding(repo, moves, base);
  const inPlace = new Map<Move, Oid>();
  if (moves[0]?.commit.parents[0] !== base) {
    for (const move of moves.slice(0, synced + 1)) {
      inPlace.set(move, (await replayInPlace(student, move)) ?? move.commit.id);
    }
  }
  let tip = base;
  for (const [index, move] of moves.entries()) {
    const target = moves[Math.max(index, synced)]?.commit.tree ?? move.commit.tree;
    const comparable = index >= synced && moves[index + 1]?.commit !== move.commit;
    const following = fixups.after(move.step);
    const fixedPaths = new Set(
      (
        await Promise.all(
          following.map(({ commit }) =>
            differingPaths(repo.git, `${commit}^`, commit).catch(() => []),
          ),
        )
      ).flat(),
    );
    const before = tip;
    const run = async (operation: Operation): Promise<void> => {
      tip = await student.run(
        tip,
        operation,
        target,
        (path) => !comparable || inPlace.has(move) || fixedPaths.has(path),
      );
    };

    await run(operationOf(move));
    for (const { instruction, commit } of following) {
      if (instruction === 'pick' || tip !== before) {
        await run({ kind: instruction === 'pick' ? 'pick' : 'fold', commit });
      }
    }
    const explained = inPlace.get(move);
    if (comparable && (await treeOf(repo, tip)) !== target) {
      await run({
        kind: tip === before ? 'pick' : 'fold',
        commit: await fixups.add(
          move,
          await change(repo, tip, target, move),
          tip === before ? 'pick' : 'fixup',
        ),
      });
    } else if (
      !comparable &&
      explained &&
      tip !== before &&
      following.length === 0 &&
      (await treeOf(repo, explained)) !== move.commit.tree
    ) {
      await run({
        kind: 'fold',
        commit: await fixups.add(
          move,
          await change(repo, explained, move.commit.tree, move),
          'fixup',
        ),
      });
    }
  }
}

/** A two-parent merge again, on its own first parent. Returns what resolutions alone make of it. */
async function replayInPlace(student: Student, move: Move): Promise<Oid | undefined> {
  const [parent, , third] = move.commit.parents;
  if (!parent || !move.topic || third) return undefined;
  return student.run(parent, operationOf(move), move.commit.tree, () => false);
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
  if (topic === undefined) return { kind: 'pick', commit: step?.commit ?? commit.id };
  const { flags } = parseMergeOptions(step?.args ?? [], () =>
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

function change(repo: Repository, from: Oid, tree: Oid, { commit }: Move): Promise<Oid> {
  return writeRecordCommit(repo, {
    tree,
    parents: [from],
    message: `Changes made in: ${commit.subject}\n`,
  });
}
