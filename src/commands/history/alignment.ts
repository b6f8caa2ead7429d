// Pairs the commits of a built branch with the steps of its sheet that made them.
import { readCommit } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import { shortRef, withoutDistance } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { firstParents, listCommits, type CommitSummary } from '../../git/rev-list.ts';
import type { Step } from '../../store/step.ts';
import { namesIn } from './merge-message.ts';

/** One thing that a commit did: merge one parent, or make its own change. */
export interface Move {
  commit: CommitSummary;
  /** The parent that was merged; undefined for a commit that is no merge. */
  topic: Oid | undefined;
  /** The step of the sheet, if it has one for this. */
  step: Step | undefined;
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
  const free = new Set(
    steps.filter((step) => step.instruction === 'merge' || step.instruction === 'pick'),
  );
  const pair = (candidates: readonly Move[], fits: (move: Move, step: Step) => boolean): void => {
    for (const move of candidates.filter(({ step }) => !step)) {
      move.step = [...free].find(
        (step) => (step.instruction === 'merge') === (move.topic !== undefined) && fits(move, step),
      );
      if (move.step) free.delete(move.step);
    }
  };
  pair(moves, (move, step) => step.commit === (move.topic ?? move.commit.id));
  // A topic that has moved on is known by its name, and its last merge is the one that counts.
  pair(
    moves.toReversed(),
    (move, step) =>
      move.topic !== undefined &&
      namesIn(move.commit.subject).some((name) => isSameTopic(name, step.name)),
  );

  const picks = [...free].flatMap((step) => (step.instruction === 'pick' && step.commit) || []);
  const plain = picks.length > 0 ? moves.filter((move) => !move.step && !move.topic) : [];
  const signatures = new Map(
    await Promise.all(
      [...picks, ...plain.map((move) => move.commit.id)].map(
        async (id) => [id, await signatureOf(repo, id)] as const,
      ),
    ),
  );
  pair(plain, (move, step) => signatures.get(move.commit.id) === signatures.get(step.commit ?? ''));
  return moves;
}

/** Whether two names mean one topic, at any of its commits and on any remote. */
function isSameTopic(one: string, other: string): boolean {
  const [first = '', second = ''] = [one, other].map((name) => withoutDistance(shortRef(name)));
  return (
    first === second ||
    first.replace(/^[^/]+\//, '') === second ||
    first === second.replace(/^[^/]+\//, '')
  );
}

async function signatureOf(repo: Repository, id: Oid): Promise<string> {
  const { author, message } = await readCommit(repo, id);
  return `${author}\n${message}`;
}
