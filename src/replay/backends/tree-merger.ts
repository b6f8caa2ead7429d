// Merges trees in memory, under the attributes of the tip that is merged into.
import { existsSync, rmSync } from 'node:fs';
import { AttributesFolder } from '../../git/attributes-folder.ts';
import { configuredAttributes } from '../../git/attributes.ts';
import { readCommit, treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { MergeTree, type TreeMerge } from '../../git/merge-tree.ts';
import type { WorkTree } from '../../git/private-tree.ts';
import { promisorOf } from '../../git/prefetch.ts';
import type { Repository } from '../../git/repository.ts';
import { emptyTree, entryAt, withParents, writeTree } from '../../git/tree-object.ts';
import { gitVersion } from '../../git/version.ts';
import type { Conflict, ConflictFile } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import { quote } from '../../wording.ts';

export interface Merged extends Conflict {
  clean: boolean;
  /** A custom merge driver was called for. It was not run, so the tree is not git's. */
  needsDriver: boolean;
}

export class TreeMerger {
  private readonly processes = new Map<string, MergeTree>();

  /** The look at a tree's attributes that is under way. It says whether they changed. */
  private showing: { tree: Oid; isChanged: Promise<boolean> } | undefined;

  /** A merge that was begun before anybody asked for it. Undefined stands for a failure. */
  private ahead: { pair: string; merged: Promise<Merged | undefined> } | undefined;

  private constructor(
    private readonly repo: Repository,
    readonly gitVersion: number,
    private readonly attributes: AttributesFolder,
    private readonly driverMark: string,
    private readonly fixedTree: Oid | undefined,
  ) {}

  /** With `fixedTree`, its attributes count for every merge. */
  static async open(repo: Repository, fixedTree?: Oid): Promise<TreeMerger> {
    // With --stdin, no version of merge-tree reads core.attributesFile.
    const [version, outermost] = await Promise.all([
      gitVersion(repo.git),
      configuredAttributes(repo),
    ]);
    return new TreeMerger(
      repo,
      version,
      new AttributesFolder(repo, outermost ?? Buffer.alloc(0)),
      repo.scratch.newPath('driver'),
      fixedTree,
    );
  }

  /** A private work tree whose HEAD is free to use. */
  get tree(): WorkTree {
    return this.attributes.tree;
  }

  async merge(ours: Oid, theirs: Oid, flags: readonly string[] = []): Promise<Merged> {
    const { ahead } = this;
    this.ahead = undefined;
    const early = await ahead?.merged;
    const isSame = flags.length === 0 && ahead?.pair === `${ours} ${theirs}`;
    return (isSame && early) || this.mergeNow(ours, theirs, flags);
  }

  /** Lets git work on the merge that is likely to come next, while the caller finishes the last one. */
  anticipate(ours: Oid, theirs: Oid): void {
    // In a partial clone a wrong guess would fetch files.
    if (this.ahead || promisorOf(this.repo)) return;
    const merged = this.mergeNow(ours, theirs, []).catch(() => undefined);
    this.ahead = { pair: `${ours} ${theirs}`, merged };
  }

  private async mergeNow(ours: Oid, theirs: Oid, flags: readonly string[]): Promise<Merged> {
    const tree = this.fixedTree ?? (await treeOf(this.repo, ours));
    // Attributes seldom change from one step to the next, so the merge does not wait to hear that.
    const isGuess = this.showing?.tree === tree;
    if (!isGuess) await this.prepareFor(tree);
    const [merged, isChanged] = await allEnded([
      this.processFor(flags).merge(ours, theirs),
      isGuess && this.showing?.isChanged,
    ]);
    const needsDriver = existsSync(this.driverMark);
    if (needsDriver) rmSync(this.driverMark);
    await this.finishShowing();
    if (isChanged) return this.mergeNow(ours, theirs, flags);
    const files = [...merged.files, ...(await this.unplacedFiles(ours, merged))].map((file) => {
      const tie = merged.ties.findIndex((paths) => paths.includes(file.path));
      return tie < 0 ? file : { ...file, tie };
    });
    return { tree: merged.tree, clean: merged.clean, files, needsDriver };
  }

  async start(tip: Oid): Promise<void> {
    // A process reads no attributes before its first merge.
    await allEnded([
      this.attributes.show(await treeOf(this.repo, tip)),
      this.processFor([]).start(),
    ]);
  }

  /** Says that the next merge is likely to be into this tree. */
  expect(tree: Oid): void {
    if (!this.showing && !this.ahead) this.show(tree);
  }

  /** Applies one commit's change to `tip`. */
  async cherryPick(tip: Oid, commit: Oid): Promise<Merged> {
    const { repo } = this;
    const { tree, parents } = await readCommit(repo, commit);
    return this.mergeTrees(
      parents[0] ? await treeOf(repo, parents[0]) : await writeTree(repo),
      await treeOf(repo, tip),
      tree,
    );
  }

  /** git 2.39 cannot be told a merge base, so this merges throw-away commits with a common parent. */
  async mergeTrees(base: Oid, ours: Oid, theirs: Oid): Promise<Merged> {
    const parent = await writeThrowaway(this.repo, base, []);
    return this.merge(
      await writeThrowaway(this.repo, ours, [parent]),
      await writeThrowaway(this.repo, theirs, [parent]),
    );
  }

  async close(): Promise<void> {
    await this.ahead?.merged;
    await this.showing?.isChanged.catch(() => undefined);
    await Promise.all([this.endProcesses(), this.attributes.close()]);
  }

  /** As files that one side has added, which is how git shows those that it did move. */
  private async unplacedFiles(
    ours: Oid,
    { tree, files, unplaced }: TreeMerge,
  ): Promise<ConflictFile[]> {
    const { repo } = this;
    const all = unplaced.length > 0 ? await differingPaths(repo.git, emptyTree(repo), tree) : [];
    const found: ConflictFile[] = [];
    for (const path of all.filter((each) =>
      withParents(each).some((it) => unplaced.includes(it)),
    )) {
      if (files.some((file) => file.path === path)) continue;
      const side = (await entryAt(repo, await treeOf(repo, ours), path)) ? 'ours' : 'theirs';
      found.push({ path, [side]: await entryAt(repo, tree, path), isUnplaced: true });
    }
    return found;
  }

  private show(tree: Oid): void {
    this.showing = { tree, isChanged: this.attributes.show(tree) };
    // Whoever needs the answer hears of a failure.
    this.showing.isChanged.catch(() => undefined);
  }

  private async prepareFor(tree: Oid): Promise<void> {
    await this.finishShowing();
    this.show(tree);
    await this.finishShowing();
  }

  private async finishShowing(): Promise<void> {
    const { showing } = this;
    this.showing = undefined;
    // A process remembers the attributes that it has read.
    if (await showing?.isChanged) await this.endProcesses();
  }

  private processFor(flags: readonly string[]): MergeTree {
    const { repo, gitVersion } = this;
    const key = flags.join('\0');
    let process = this.processes.get(key);
    if (!process) {
      // A driver may need the files of a real work tree, so here it only leaves a mark.
      const standIn = `: >${quote(this.driverMark).replaceAll('%', '%%')}; exit 1`;
      const config = repo.config.mergeDrivers.map((name) => `${name}=${standIn}`);
      // From 2.47 `git merge` follows diff.algorithm, and merge-tree does not.
      const algorithm = gitVersion >= 247 ? repo.config.get('diff.algorithm') : undefined;
      const all = [
        ...(algorithm ? [`--strategy-option=diff-algorithm=${algorithm}`] : []),
        ...flags,
      ];
      process = new MergeTree(repo, this.tree.git.with({ config }), all, gitVersion);
      this.processes.set(key, process);
    }
    return process;
  }

  private async endProcesses(): Promise<void> {
    await Promise.all([...this.processes.values()].map((process) => process.close()));
    this.processes.clear();
  }
}
