// Runs an operation, and answers its conflicts with the files of a tree that someone published.
import { treeOf } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree } from '../../git/tree-object.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { identityOf } from '../../model/comparison.ts';
import { type Answer, type ConflictFile, isRuled, type StopFixup } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { Backends } from '../../replay/backends/backends.ts';
import { parentsFor } from '../../replay/backends/commit-writer.ts';
import { inputsOf } from '../../replay/resolve/conflict-identity.ts';
import { Recorder } from '../../replay/resolve/recorder.ts';
import { answerIn } from '../../replay/resolve/settle.ts';
import type { Move } from '../../replay/reuse/alignment.ts';

interface Found {
  file: ConflictFile;
  answer: Answer;
  /** The merged tree. */
  tree: Oid;
}

export class ResolutionLearner {
  /** The path of each conflict whose resolution was new. */
  readonly learned = new Map<string, string>();
  private readonly seen = new Map<string, { answer: Answer; move?: Move }>();
  /** The answers since `keep` was last called. */
  private found: Found[] = [];

  /** `listed` are the commits of the sheet's own fixups. */
  constructor(
    private readonly repo: Repository,
    private readonly backends: Backends,
    private readonly listed: ReadonlySet<Oid>,
  ) {}

  get hasAnswered(): boolean {
    return this.found.length > 0;
  }

  /**
   * The new tip. `trustsReplay` says for which paths a recorded resolution outranks `target`,
   * because the target holds later changes to them as well.
   */
  async run(
    tip: Oid,
    operation: Operation,
    target: Oid,
    trustsReplay: (path: string) => boolean,
  ): Promise<Oid> {
    const { repo } = this;
    const attempt = await this.backends.perform(tip, operation, 'learn');
    if (attempt.kind === 'made') return attempt.commit;
    if (attempt.kind !== 'conflict') return tip;

    const { files, marked, tree: merged } = attempt.conflict;
    const answers = new Map<string, Answer>();
    for (const file of files) {
      const answer = await this.answer(file, target, trustsReplay(file.path));
      answers.set(file.path, answer);
      if (!isRuled(file, answer)) this.found.push({ file, answer, tree: marked ?? merged });
    }
    const tree = await editTree(repo, merged, answers);
    if (operation.kind !== 'merge' && tree === (await treeOf(repo, tip))) return tip;
    // It needs a real date, or the next merge would walk history in the wrong order.
    return writeRecordCommit(repo, {
      tree,
      parents: await parentsFor(repo, tip, operation),
      message: 'Resolved as recorded\n',
    });
  }

  /** Stores the answers that this move needed, with the fixup that its commit holds besides. */
  async keep(move: Move, fixup?: StopFixup): Promise<void> {
    const recorder = new Recorder(await this.backends.resolver());
    for (const { file, answer, tree } of this.found.splice(0)) {
      const first = this.seen.get(inputsOf(file));
      if (first && (first.move ??= move) !== move) continue;

      const { changed } = await recorder.keep(file, answer, {
        tree,
        step: move.step ? identityOf(move.step) : '',
        fixup,
        admits: ({ id }) => this.listed.has(id),
        spares: () => true,
        exactly: true,
      });
      if (changed) this.learned.set(inputsOf(file), file.path);
    }
  }

  private async answer(file: ConflictFile, target: Oid, trustsReplay: boolean): Promise<Answer> {
    // One conflict has one answer. If history gave two, a fixup makes up the difference.
    const earlier = this.seen.get(inputsOf(file));
    if (earlier) return earlier.answer;
    let answer =
      trustsReplay && file.replay ? file.replay.result : await answerIn(this.repo, target, file);
    if (await (await this.backends.resolver()).hasMarkers(target, file, answer)) {
      answer = file.ours ?? null;
    }
    this.seen.set(inputsOf(file), { answer });
    return answer;
  }
}
