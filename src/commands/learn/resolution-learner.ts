// Runs an operation, and answers its conflicts with the files of a tree that someone published.
import { treeOf } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree } from '../../git/tree-object.ts';
import { writeRecordCommit } from '../../git/var.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { Backends } from '../../replay/backends/backends.ts';
import { parentsFor } from '../../replay/backends/commit-writer.ts';
import { inputsOf, leavesMarkers } from '../../replay/resolve/conflict-identity.ts';
import type { Answer } from '../../replay/resolve/resolver.ts';
import { answerIn } from '../../replay/resolve/settle.ts';

export class ResolutionLearner {
  /** The paths whose resolutions were new. */
  readonly learned: string[] = [];
  private readonly seen = new Map<string, Answer>();

  constructor(
    private readonly repo: Repository,
    private readonly backends: Backends,
  ) {}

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
    const answers = new Map<string, Answer>();
    for (const file of attempt.conflict.files) {
      answers.set(file.path, await this.answer(file, target, trustsReplay(file.path)));
    }
    const tree = await editTree(repo, attempt.conflict.tree, answers);
    if (operation.kind !== 'merge' && tree === (await treeOf(repo, tip))) return tip;
    return this.commit(tree, await parentsFor(repo, tip, operation));
  }

  /** It needs a real date, or the next merge would walk history in the wrong order. */
  async commit(tree: Oid, parents: Oid[]): Promise<Oid> {
    return writeRecordCommit(this.repo, { tree, parents, message: 'Resolved as recorded\n' });
  }

  private async answer(file: ConflictFile, target: Oid, trustsReplay: boolean): Promise<Answer> {
    const { repo } = this;
    // One conflict has one answer. If history gave two, a fixup makes up the difference.
    const earlier = this.seen.get(inputsOf(file));
    if (earlier !== undefined) return earlier;
    let answer =
      trustsReplay && file.replay ? file.replay.result : await answerIn(repo, target, file);
    if (await leavesMarkers(repo, file, answer)) answer = file.ours ?? null;
    this.seen.set(inputsOf(file), answer);
    if (await (await this.backends.resolver()).keep(file, answer, true)) {
      this.learned.push(file.path);
    }
    return answer;
  }
}
