// Runs steps by writing objects only. It gives the same commits as the work-tree side, and hands a
// step over whenever it cannot promise that.
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { commitHooks, installedHooks } from '../../git/hooks.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree } from '../../git/tree-object.ts';
import type { Settings } from '../../store/checkpoint.ts';
import type { GitOperation, Operation } from '../../store/step.ts';
import { isSettled, type Attempt, type Conflict } from '../core/attempt.ts';
import { Resolver } from '../resolve/resolver.ts';
import { replayedAnswers, settleFiles } from '../resolve/settle.ts';
import { composeCommit, storeCommit } from './commit-writer.ts';
import { reasonAfter, reasonBefore, type HandOver } from './hand-over.ts';
import type { Merged, TreeMerger } from './tree-merger.ts';
import { allowsUnrelated, requireRelated } from './unrelated.ts';

export class MemorySide {
  constructor(
    private readonly repo: Repository,
    private readonly merger: TreeMerger,
    private readonly resolver: Resolver,
    private readonly settings: Settings,
  ) {}

  async perform(tip: Oid, operation: GitOperation): Promise<Attempt | HandOver> {
    const { repo, settings } = this;
    const early = await reasonBefore(repo, tip, operation, settings.verify, this.merger.gitVersion);
    if (early) return { kind: 'hand-over', reason: early };
    const merged = await this.mergeTrees(tip, operation);
    const files = await settleFiles(
      this.resolver,
      operation,
      merged.files,
      await this.merger.askRerere(merged),
    );
    const late = reasonAfter(merged, files);
    if (late) return { kind: 'hand-over', reason: late };
    if (merged.clean) return this.commit(tip, operation, merged.tree);

    const conflict = { tree: merged.tree, files };
    if (!settings.autocontinue || !isSettled(files)) return { kind: 'conflict', conflict };
    // After a conflict it is `git commit` that makes the merge, with hooks of its own.
    const [hook] = settings.verify ? installedHooks(repo, commitHooks) : [];
    if (hook) return { kind: 'hand-over', reason: `the ${hook} hook is installed` };
    return this.commit(
      tip,
      operation,
      await editTree(repo, merged.tree, replayedAnswers(files)),
      conflict,
    );
  }

  /** The operation's tree as git merges it, with no resolution and no commit. */
  async mergeTrees(tip: Oid, operation: GitOperation): Promise<Merged> {
    const { repo, merger } = this;
    if (operation.kind === 'mark')
      return { tree: await treeOf(repo, tip), clean: true, files: [], needsDriver: false };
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

  async commit(tip: Oid, operation: Operation, tree: Oid, conflict?: Conflict): Promise<Attempt> {
    const { repo } = this;
    if (tree === (await treeOf(repo, tip)) && (await this.isRedundant(tip, operation))) {
      return conflict ? { kind: 'made', commit: tip, conflict } : { kind: 'contained' };
    }
    const commit = await composeCommit(repo, this.merger.tree, tip, operation, tree);
    const flags = this.settings.dryRun
      ? ['--no-gpg-sign']
      : operation.kind === 'merge'
        ? operation.flags
        : [];
    const [id] = await Promise.all([
      storeCommit(repo, commit, flags),
      this.merger.prepareFor(tree),
    ]);
    return { kind: 'made', commit: id, conflict };
  }

  /** Whether git would make no commit, given that the tree stays the same. */
  private async isRedundant(tip: Oid, operation: Operation): Promise<boolean> {
    const { repo } = this;
    if (operation.kind === 'mark') return false;
    if (operation.kind !== 'merge' && operation.kind !== 'pick') return true;
    // Wrong commit dates can hide from a walk that the topic is contained.
    if (operation.kind === 'merge') return isAncestor(repo.git, operation.commit, tip);
    const { tree, parents } = await readCommit(repo, operation.commit);
    return parents[0] === undefined || tree !== (await treeOf(repo, parents[0]));
  }
}
