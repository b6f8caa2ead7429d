// Pairs the commits of a built branch with the steps of its sheet that made them.
import { readCommit } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { firstParents, listCommits } from '../../git/rev-list.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { isMerge, type MergeStep, type PickStep, type Step } from '../../model/step.ts';
import { isMentioned } from '../../model/topic.ts';

/** One thing that a commit did: merge one parent, or make its own change. */
export interface Move {
  commit: CommitSummary;
  /** The parent that was merged; undefined for a commit that is no merge. */
  topic: Oid | undefined;
  /** The step of the sheet, if it has one for this. */
  step: MergeStep | PickStep | undefined;
}

/** The moves from `base` to `tip`, oldest first. */
export async function alignHistory(
  repo: Repository,
  tip: Oid,
  base: Oid | undefined,
  steps: readonly Step[],
): Promise<Move[]> {
  const history = firstParents(
    await listCommits(repo.git, { from: [tip], not: base ? [base] : [], firstParent: true }),
    tip,
  );
  const moves = history.flatMap((commit): Move[] => {
    const topics = commit.parents.length > 1 ? commit.parents.slice(1) : [undefined];
    return topics.map((topic) => ({ commit, topic, step: undefined }));
  });
  const free = new Set(steps.filter((step) => step.kind === 'merge' || step.kind === 'pick'));
  const pair = (
    candidates: readonly Move[],
    fits: (move: Move, step: MergeStep | PickStep) => boolean,
  ): void => {
    for (const move of candidates.filter(({ step }) => !step)) {
      move.step = [...free].find(
        (step) => isMerge(step) === (move.topic !== undefined) && fits(move, step),
      );
      if (move.step) free.delete(move.step);
    }
  };
  pair(moves, (move, step) => step.topic.commit === (move.topic ?? move.commit.id));
  // A topic that has moved on is known by its name, and its last merge is the one that counts.
  pair(
    moves.toReversed(),
    (move, step) =>
      move.topic !== undefined &&
      namesIn(move.commit.subject).some((name) => isMentioned(step.topic, name)),
  );

  const picks = [...free].flatMap((step) => (step.kind === 'pick' && step.topic.commit) || []);
  const plain = picks.length > 0 ? moves.filter((move) => !move.step && !move.topic) : [];
  const signatures = new Map(
    await Promise.all(
      [...picks, ...plain.map((move) => move.commit.id)].map(
        async (id) => [id, await signatureOf(repo, id)] as const,
      ),
    ),
  );
  pair(
    plain,
    (move, step) => signatures.get(move.commit.id) === signatures.get(step.topic.commit ?? ''),
  );
  return moves;
}

async function signatureOf(repo: Repository, id: Oid): Promise<string> {
  const { author, message } = await readCommit(repo, id);
  return `${author}\n${message}`;
}
