// Runs steps by writing objects only. It gives the same commits as the work-tree backend, and hands a
// step over whenever it cannot promise that.
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { shortlog } from '../../git/fmt-merge-msg.ts';
import { commitHooks } from '../../git/hooks.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree } from '../../git/tree-object.ts';
import type { Attempt } from '../../model/attempt.ts';
import { needsNoStop, settledResolutions } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation } from '../../model/operation.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { settleFiles } from '../resolve/settle.ts';
import { commitResult, type NewTree, shortlogLength } from './commit-writer.ts';
import {
  type HandOver,
  hookReason,
  hooksOf,
  keepsTree,
  reasonAfter,
  reasonBefore,
} from './hand-over.ts';
import type { Merged, TreeMerger } from './tree-merger.ts';
import { allowsUnrelated, requireRelated } from './unrelated.ts';

export class MemoryBackend {
  private readonly repo: Repository;

  constructor(
    private readonly context: Context,
    private readonly merger: TreeMerger,
    private readonly resolver: Resolver,
  ) {
    this.repo = context.repo;
  }

  async perform(tip: Oid, operation: GitOperation): Promise<Attempt | HandOver> {
    const { repo, settings } = this.context;
    const early = await reasonBefore(repo, tip, operation, this.merger.gitVersion);
    if (early) {
      const isHeld =
        operation.kind === 'merge' && (await isAncestor(repo.git, operation.commit, tip));
      return isHeld ? { kind: 'contained' } : { kind: 'hand-over', reason: early };
    }
    const merged = await this.mergeTrees(tip, operation);
    const files = merged.needsDriver ? [] : await settleFiles(this.resolver, operation, merged);
    const late = reasonAfter(merged, files);
    if (late) return { kind: 'hand-over', reason: late, merged };
    const conflict = merged.clean ? undefined : { tree: merged.tree, files };
    if (conflict && !needsNoStop(files, settings.autocontinue)) {
      return { kind: 'conflict', conflict };
    }

    const tree = conflict
      ? await editTree(repo, merged.tree, settledResolutions(files))
      : merged.tree;
    const outcome = { tree, conflict, log: await this.shortlogOf(tip, operation) };
    const hook = settings.verify && (await this.hookFor(operation, outcome));
    const isChange = tree !== (await treeOf(repo, tip));
    if (
      hook &&
      (isChange ||
        operation.kind !== 'merge' ||
        !(await isAncestor(repo.git, operation.commit, tip)))
    ) {
      return { kind: 'hand-over', reason: hook, merged, outcome: isChange ? outcome : undefined };
    }
    this.merger.expect(tree);
    return commitResult(this.context, tip, operation, outcome);
  }

  /** The operation's tree as git merges it, with no resolution and no commit. */
  async mergeTrees(tip: Oid, operation: GitOperation): Promise<Merged> {
    const { repo, merger } = this;
    if (operation.kind === 'merge' && keepsTree(repo, operation)) {
      await requireRelated(repo, tip, operation);
    }
    if (operation.kind === 'mark' || keepsTree(repo, operation)) {
      return { tree: await treeOf(repo, tip), clean: true, files: [], needsDriver: false };
    }
    if (operation.kind !== 'merge') return merger.cherryPick(tip, operation.commit);
    const flags = operation.flags.filter(
      (flag) => flag.startsWith('--strategy-option=') && merger.gitVersion >= 243,
    );
    try {
      return await merger.merge(
        tip,
        operation.commit,
        allowsUnrelated(operation) ? [...flags, '--allow-unrelated-histories'] : flags,
      );
    } catch (error) {
      await requireRelated(repo, tip, operation);
      throw error;
    }
  }

  /** Git looks for hooks when the result is checked out. After a conflict it is `git commit` that makes the merge. */
  private hookFor(
    operation: GitOperation,
    { tree, conflict }: NewTree,
  ): Promise<string | undefined> {
    return hookReason(this.repo, conflict ? commitHooks : hooksOf(operation), tree);
  }

  private async shortlogOf(tip: Oid, operation: GitOperation): Promise<string> {
    const { repo, merger } = this;
    const length = operation.kind === 'merge' ? shortlogLength(repo, operation) : 0;
    return operation.kind === 'merge' && length > 0
      ? shortlog(repo, merger.tree, tip, operation, length)
      : '';
  }
}
