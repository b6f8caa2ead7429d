// Trial merges, which prove what a likeness of lines only suggests.

import { treeOf } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { fileAt } from '../../git/file-content.ts';
import { mergeBase } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { writeTree } from '../../git/tree-object.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import type { Effect } from '../backends/backends.ts';
import { TreeMerger } from '../backends/tree-merger.ts';

/** Whether `commit` has changed something since `start`, or since it forked, and `holder` has all of that. */
export async function hasChange(
  repo: Repository,
  holder: Oid,
  commit: Oid,
  start?: Oid,
): Promise<boolean> {
  const fork = start ?? (await mergeBase(repo.git, holder, commit));
  if (!fork || (await treeOf(repo, fork)) === (await treeOf(repo, commit))) return false;
  const trials = new LandingTrials(repo, holder);
  try {
    return await trials.addsNothing(fork, commit, holder);
  } finally {
    await trials.close();
  }
}

/** Whether the first change touches no file of the second, so that it has neither brought any of that, nor taken it out. */
export async function leftAlone(
  repo: Repository,
  [before, after]: readonly [Oid, Oid],
  [start, end]: readonly [Oid, Oid],
): Promise<boolean> {
  const changed = await differingPaths(repo.git, before, after);
  for (const path of await differingPaths(repo.git, start, end)) {
    // A file that is not there may have been changed under another name.
    const isElsewhere = !(await fileAt(repo, after, path));
    if (changed.includes(path) || isElsewhere) return false;
  }
  return true;
}

export class LandingTrials {
  private merger: TreeMerger | undefined;

  constructor(
    private readonly repo: Repository,
    private readonly base: Oid,
  ) {}

  /** Whether `holder` has the change from `start` to `commit`. */
  async addsNothing(start: Oid | undefined, commit: Oid, holder: Oid): Promise<boolean> {
    return (await this.effect(start, commit, holder)) === 'nothing';
  }

  async effect(start: Oid | undefined, commit: Oid, holder: Oid): Promise<Effect> {
    const { repo } = this;
    const [before, tree] = [
      start ? await treeOf(repo, start) : await writeTree(repo),
      await treeOf(repo, holder),
    ];
    const merged = await (await this.open()).mergeTrees(before, tree, await treeOf(repo, commit));
    if (!merged.clean) return 'a conflict';
    return merged.tree === tree ? 'nothing' : 'a change';
  }

  /** Whether the merge holds nothing but its two sides. */
  async isPlainMerge({
    tree,
    parents: [first = '', second = '', third],
  }: CommitSummary): Promise<boolean> {
    const merged = await (await this.open()).merge(first, second, ['--allow-unrelated-histories']);
    return !third && merged.clean && merged.tree === tree;
  }

  async close(): Promise<void> {
    await this.merger?.close();
  }

  private async open(): Promise<TreeMerger> {
    // These merges are all over history, and each change of attributes would cost a new process.
    return (this.merger ??= await TreeMerger.open(this.repo, await treeOf(this.repo, this.base)));
  }
}
