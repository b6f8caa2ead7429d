// Chooses where a step runs: in memory if that gives git's result, else in the user's work tree
// or, when that is off limits, in a private one.
import { treeOf, writeCommit, writeThrowaway } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import { clearRerere } from '../../git/rerere.ts';
import type { Run, Settings } from '../../store/checkpoint.ts';
import type { GitOperation, Operation, PatchOperation } from '../../store/step.ts';
import { isSettled, type Attempt, type Conflict } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { Resolver } from '../resolve/resolver.ts';
import { settleFiles } from '../resolve/settle.ts';
import { commitResult, composeCommit } from '../sides/commit-writer.ts';
import { Executor } from '../sides/executor.ts';
import { MemorySide } from '../sides/memory-side.ts';
import { Patcher, type Patched } from '../sides/patcher.ts';
import { layOutRejects, withReplays } from '../sides/rejects.ts';
import { TreeMerger } from '../sides/tree-merger.ts';
import { refuseToOverwrite } from '../sides/untracked.ts';
import { WorkTreeSide } from '../sides/work-tree-side.ts';
import { clearStep, enterCheckout, userWorkTree } from './checkout.ts';

export class Sides {
  private opened: Promise<TreeMerger> | undefined;
  private openedResolver: Promise<Resolver> | undefined;
  private patcher: Patcher | undefined;
  private executor: Executor | undefined;
  private privateTree: WorkTree | undefined;

  /** The user's work tree is used only for a `run`, whose checkpoint is saved first. */
  constructor(
    private readonly context: Context,
    readonly settings: Settings,
    private readonly run?: Run,
  ) {}

  resolver(): Promise<Resolver> {
    return (this.openedResolver ??= Resolver.open(this.context.repo));
  }

  merger(): Promise<TreeMerger> {
    return (this.opened ??= TreeMerger.open(this.context.repo));
  }

  private async memory(): Promise<MemorySide> {
    return new MemorySide(
      this.context.repo,
      await this.merger(),
      await this.resolver(),
      this.settings,
    );
  }

  /** Starts the processes that the first merge needs, while the caller waits for something else. */
  async warmUp(tip: Oid): Promise<void> {
    if (this.opened) return;
    await (await this.merger()).start(tip);
  }

  /** `label` names the step for -v. A conflict is left in the user's work tree, if we may use it. */
  async perform(tip: Oid, operation: Operation, label: string): Promise<Attempt> {
    const { listener } = this.context;
    if (operation.kind === 'patch' || operation.kind === 'exec')
      listener.explain(
        `${label}: in a private ${operation.kind === 'patch' ? 'index' : 'work tree'}`,
      );
    if (operation.kind === 'patch') return this.patch(tip, operation, label);
    if (operation.kind === 'exec') return this.exec(tip, operation);
    const { run: checkout } = this;
    const attempt = await (await this.memory()).perform(tip, operation);
    if (
      attempt.kind !== 'hand-over' &&
      !(attempt.kind === 'conflict' && checkout && this.settings.onFailure === 'stop')
    ) {
      listener.explain(`${label}: in memory`);
      return attempt;
    }
    const reason =
      attempt.kind === 'hand-over' ? attempt.reason : 'the conflict is yours to look at';
    listener.explain(`${label}: in ${checkout ? 'the' : 'a private'} work tree, since ${reason}`);
    return checkout ? this.inCheckout(checkout, tip, operation) : this.inPrivate(tip, operation);
  }

  /** The operation's tree and conflicts as merge-tree sees them: no resolutions, and no effects. */
  async trial(tip: Oid, operation: Operation): Promise<Conflict> {
    const { repo } = this.context;
    if (operation.kind !== 'patch' && operation.kind !== 'exec')
      return (await this.memory()).mergeTrees(tip, operation);
    const patched = operation.kind === 'patch' ? await this.examine(tip, operation) : undefined;
    const tree = await treeOf(repo, tip);
    if (patched?.kind === 'three-way')
      return (await this.merger()).mergeTrees(
        await treeOf(repo, patched.parent),
        tree,
        patched.tree,
      );
    return { tree, files: [], ...patched };
  }

  async close(): Promise<void> {
    await Promise.all([
      (await this.opened?.catch(() => undefined))?.close(),
      this.patcher?.close(),
    ]);
  }

  private examine(tip: Oid, operation: PatchOperation): Promise<Patched> {
    return (this.patcher ??= new Patcher(this.context.repo)).examine(tip, operation);
  }

  private async patch(tip: Oid, operation: PatchOperation, label: string): Promise<Attempt> {
    const { context, settings, run } = this;
    const { repo } = context;
    const patched = await this.examine(tip, operation);
    if (patched.kind === 'contained') return patched;
    if (patched.kind === 'applies')
      return remarked(
        await commitResult(repo, settings, tip, operation, patched),
        patched.fuzz ? 'applied with fuzz' : undefined,
      );
    if (patched.kind === 'three-way') {
      const commit = await composeCommit(repo, patched.parent, operation, patched.tree);
      const standIn = { kind: 'pick', commit: await writeCommit(repo, commit) } as const;
      const attempt = await this.perform(tip, standIn, label);
      return attempt.kind === 'conflict' || attempt.kind === 'refused'
        ? { ...attempt, standIn }
        : remarked(attempt, 'applied by a three-way merge');
    }
    const files = await settleFiles(await this.resolver(), operation, patched.files, new Map());
    const conflict = await withReplays(repo, { tree: patched.tree, files });
    if (settings.autocontinue && isSettled(files))
      return commitResult(repo, settings, tip, operation, { tree: conflict.tree, conflict });
    if (run && settings.onFailure === 'stop') {
      await enterCheckout(repo, run, tip);
      await refuseToOverwrite(repo, tip, {
        kind: 'pick',
        commit: await writeThrowaway(repo, conflict.tree, [tip]),
      });
      await layOutRejects(repo, tip, conflict, operation.message);
    }
    return { kind: 'conflict', conflict };
  }

  private async exec(tip: Oid, operation: Extract<Operation, { kind: 'exec' }>): Promise<Attempt> {
    if (this.settings.dryRun) return { kind: 'passed', reason: 'a dry run runs no commands' };
    const result = await (this.executor ??= new Executor(this.context.repo)).run(
      tip,
      operation.command,
    );
    if (typeof result !== 'string') return { kind: 'refused', output: result };
    const attempt = await commitResult(this.context.repo, this.settings, tip, operation, {
      tree: result,
    });
    return attempt.kind === 'contained'
      ? { kind: 'made', commit: tip, remark: 'no change' }
      : attempt;
  }

  private async inCheckout(run: Run, tip: Oid, operation: GitOperation): Promise<Attempt> {
    const { repo } = this.context;
    await enterCheckout(repo, run, tip);
    if (operation.kind !== 'mark') await refuseToOverwrite(repo, tip, operation);
    const attempt = await new WorkTreeSide(
      repo,
      userWorkTree(repo),
      await this.resolver(),
      this.settings,
    ).perform(tip, operation);
    if (attempt.kind === 'conflict' && this.settings.onFailure !== 'stop')
      await clearStep(this.context, tip);
    return attempt;
  }

  private async inPrivate(tip: Oid, operation: GitOperation): Promise<Attempt> {
    const { repo } = this.context;
    const tree = (this.privateTree ??= makePrivateTree(repo));
    await fillPrivateTree(tree, tip);
    const attempt = await new WorkTreeSide(
      repo,
      tree,
      await this.resolver(),
      this.settings,
    ).perform(tip, operation);
    if (attempt.kind === 'conflict') await clearRerere(tree.git);
    return attempt;
  }
}

function remarked(attempt: Attempt, remark: string | undefined): Attempt {
  return attempt.kind === 'made' ? { ...attempt, remark } : attempt;
}
