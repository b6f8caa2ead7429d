// Runs an operation, and resolves its conflicts with the files of a tree that someone published.
import { personIn, readCommit, treeOf } from '../../git/commit-object.ts';
import { editTree } from '../../git/tree-object.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { identityOf } from '../../model/comparison.ts';
import { type ConflictFile, isRuled, type StopFixup } from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { Backends } from '../../replay/backends/backends.ts';
import { parentsFor } from '../../replay/backends/commit-writer.ts';
import { inputsOf, resolutionIn } from '../../replay/resolve/conflict-identity.ts';
import { Recorder } from '../../replay/resolve/recorder.ts';
import type { Move } from '../../replay/reuse/alignment.ts';

interface Found {
  file: ConflictFile;
  resolution: Resolution;
  /** The merged tree. */
  tree: Oid;
}

export class ResolutionLearner {
  /** The path of each conflict whose resolution was new. */
  readonly learned = new Map<string, string>();
  private readonly seen = new Map<string, { resolution: Resolution; move?: Move }>();
  /** The resolutions since `keep` was last called. */
  private found: Found[] = [];

  /** `listed` are the commits of the sheet's own fixups. */
  constructor(
    private readonly backends: Backends,
    private readonly listed: ReadonlySet<Oid>,
  ) {}

  get hasResolved(): boolean {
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
    const { repo } = this.backends.context;
    const attempt = await this.backends.perform(tip, operation, 'learn');
    if (attempt.kind === 'made') return attempt.commit;
    if (attempt.kind !== 'conflict') return tip;

    const { files, marked, tree: merged } = attempt.conflict;
    const resolutions = new Map<string, Resolution>();
    for (const file of files) {
      const resolution = await this.resolution(file, target, trustsReplay(file.path));
      resolutions.set(file.path, resolution);
      if (!isRuled(file, resolution)) this.found.push({ file, resolution, tree: marked ?? merged });
    }
    const tree = await editTree(repo, merged, resolutions);
    if (operation.kind !== 'merge' && tree === (await treeOf(repo, tip))) return tip;
    // It needs a real date, or the next merge would walk history in the wrong order.
    return writeRecordCommit(repo, {
      tree,
      parents: await parentsFor(repo, tip, operation),
      message: 'Resolved as recorded\n',
    });
  }

  /** Stores the resolutions that this move needed, with the fixup that its commit holds besides. */
  async keep(
    move: Move,
    fixup?: StopFixup,
    isSure: (file: ConflictFile) => boolean = () => true,
  ): Promise<void> {
    const recorder = new Recorder(await this.backends.resolver());
    for (const { file, resolution, tree } of this.found.splice(0)) {
      const first = this.seen.get(inputsOf(file));
      if (!isSure(file) || (first && (first.move ??= move) !== move)) continue;

      const { changed } = await recorder.keep(file, resolution, {
        tree,
        step: move.step ? identityOf(move.step) : '',
        author: personIn((await readCommit(this.backends.context.repo, move.commit.id)).author),
        fixup,
        admits: ({ id }) => this.listed.has(id),
        spares: () => true,
        exactly: true,
      });
      if (changed) this.learned.set(inputsOf(file), file.path);
    }
  }

  private async resolution(
    file: ConflictFile,
    target: Oid,
    trustsReplay: boolean,
  ): Promise<Resolution> {
    // One conflict has one resolution. If history gave two, a fixup makes up the difference.
    const earlier = this.seen.get(inputsOf(file));
    if (earlier) return earlier.resolution;
    let resolution =
      trustsReplay && file.replay
        ? file.replay.result
        : await resolutionIn(this.backends.context.repo, target, file);
    if (await (await this.backends.resolver()).hasMarkers(target, file, resolution)) {
      resolution = file.ours ?? null;
    }
    this.seen.set(inputsOf(file), { resolution });
    return resolution;
  }
}
