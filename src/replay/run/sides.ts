// Chooses where a step runs: in memory if that gives git's result, else in the user's work tree
// or, when that is off limits, in a private one.
import { treeOf } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import { clearRerere } from '../../git/rerere.ts';
import type { Run, Settings } from '../../store/checkpoint.ts';
import type { GitOperation, Operation, PatchOperation } from '../../store/step.ts';
import type { Attempt, Conflict } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { Resolver } from '../resolve/resolver.ts';
import { Executor } from '../sides/executor.ts';
import { MemorySide } from '../sides/memory-side.ts';
import { PatchSide } from '../sides/patch-side.ts';
import { layOutRejects } from '../sides/rejects.ts';
import { TreeMerger } from '../sides/tree-merger.ts';
import { refuseToOverwrite } from '../sides/untracked.ts';
import { WorkTreeSide } from '../sides/work-tree-side.ts';
import { clearStep, enterCheckout, userWorkTree } from './checkout.ts';

export class Sides {
  readonly settings: Settings;
  private opened: Promise<TreeMerger> | undefined;
  private openedResolver: Promise<Resolver> | undefined;
  private patchSide: PatchSide | undefined;
  private executor: Executor | undefined;
  private privateTree: WorkTree | undefined;

  /** The user's work tree is used only for a `run`, whose checkpoint is saved first. */
  constructor(
    private readonly context: Context,
    settings: Settings,
    private readonly run?: Run,
  ) {
    // A dry run has no effects outside git.
    this.settings = settings.dryRun ? { ...settings, verify: false } : settings;
  }

  resolver(): Promise<Resolver> {
    return (this.openedResolver ??= Resolver.open(this.context.repo));
  }

  merger(): Promise<TreeMerger> {
    return (this.opened ??= TreeMerger.open(this.context.repo));
  }

  /** Starts the processes that the first merge needs, while the caller waits for something else. */
  async warmUp(tip: Oid): Promise<void> {
    if (this.opened) return;
    await (await this.merger()).start(tip);
  }

  /** `label` names the step for -v. A conflict is left in the user's work tree, if we may use it. */
  async perform(tip: Oid, operation: Operation, label: string): Promise<Attempt> {
    const { repo, listener } = this.context;
    if (operation.kind === 'exec') {
      listener.explain(`${label}: in a private work tree`);
      return (this.executor ??= new Executor(repo, this.settings)).perform(tip, operation);
    }
    if (operation.kind === 'patch') {
      listener.explain(`${label}: in a private index`);
      return this.patch(tip, operation, label);
    }
    const attempt = await (await this.memory()).perform(tip, operation);
    if (attempt.kind !== 'hand-over' && !(attempt.kind === 'conflict' && this.stoppingRun)) {
      listener.explain(`${label}: in memory`);
      return attempt;
    }
    const { run } = this;
    const reason =
      attempt.kind === 'hand-over' ? attempt.reason : 'the conflict is yours to look at';
    listener.explain(`${label}: in ${run ? 'the' : 'a private'} work tree, since ${reason}`);
    return run ? this.inCheckout(run, tip, operation) : this.inPrivate(tip, operation);
  }

  /** The operation's tree and conflicts, with no resolutions and no effects. */
  async trial(tip: Oid, operation: Operation): Promise<Conflict> {
    if (operation.kind === 'exec') return { tree: await treeOf(this.context.repo, tip), files: [] };
    if (operation.kind === 'patch') return this.patches().trial(tip, operation);
    return (await this.memory()).mergeTrees(tip, operation);
  }

  async close(): Promise<void> {
    const merger = await this.opened?.catch(() => undefined);
    await Promise.all([merger?.close(), this.patchSide?.close()]);
  }

  /** The run, if a conflict is left in the user's work tree. */
  private get stoppingRun(): Run | undefined {
    return this.settings.onFailure === 'stop' ? this.run : undefined;
  }

  private async memory(): Promise<MemorySide> {
    const [merger, resolver] = [await this.merger(), await this.resolver()];
    return new MemorySide(this.context.repo, merger, resolver, this.settings);
  }

  private patches(): PatchSide {
    return (this.patchSide ??= new PatchSide(this.context.repo, this));
  }

  private async workTreeSide(tree: WorkTree): Promise<WorkTreeSide> {
    return new WorkTreeSide(this.context.repo, tree, await this.resolver(), this.settings);
  }

  private async patch(tip: Oid, operation: PatchOperation, label: string): Promise<Attempt> {
    const { repo } = this.context;
    const attempt = await this.patches().perform(tip, operation, label);
    if (attempt.kind === 'conflict' && !attempt.standIn && this.stoppingRun) {
      await enterCheckout(repo, this.stoppingRun, tip);
      await layOutRejects(repo, tip, attempt.conflict, operation.message);
    }
    return attempt;
  }

  private async inCheckout(run: Run, tip: Oid, operation: GitOperation): Promise<Attempt> {
    const { repo } = this.context;
    await enterCheckout(repo, run, tip);
    if (operation.kind !== 'mark') await refuseToOverwrite(repo, tip, operation);
    const attempt = await (await this.workTreeSide(userWorkTree(repo))).perform(tip, operation);
    if (attempt.kind === 'conflict' && !this.stoppingRun) await clearStep(this.context, tip);
    return attempt;
  }

  private async inPrivate(tip: Oid, operation: GitOperation): Promise<Attempt> {
    const { repo } = this.context;
    const tree = (this.privateTree ??= makePrivateTree(repo));
    await fillPrivateTree(tree, tip);
    const attempt = await (await this.workTreeSide(tree)).perform(tip, operation);
    if (attempt.kind === 'conflict') await clearRerere(tree.git);
    return attempt;
  }
}
