// Chooses where a step runs: in memory if that gives git's result, else in the user's work tree
// or, when that is off limits, in a private one.
import type { Oid } from '../../git/objects.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import { clearRerere } from '../../git/rerere.ts';
import type { Run, Settings } from '../../store/checkpoint.ts';
import type { Operation } from '../../store/step.ts';
import type { Attempt } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { Resolver } from '../resolve/resolver.ts';
import { MemorySide } from '../sides/memory-side.ts';
import { TreeMerger } from '../sides/tree-merger.ts';
import { refuseToOverwrite } from '../sides/untracked.ts';
import { WorkTreeSide } from '../sides/work-tree-side.ts';
import { clearStep, enterCheckout, userWorkTree } from './checkout.ts';

export class Sides {
  private opened: Promise<TreeMerger> | undefined;
  private openedResolver: Promise<Resolver> | undefined;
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

  async memory(): Promise<MemorySide> {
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

  async close(): Promise<void> {
    await (await this.opened?.catch(() => undefined))?.close();
  }

  private async inCheckout(run: Run, tip: Oid, operation: Operation): Promise<Attempt> {
    const { repo } = this.context;
    await enterCheckout(repo, run, tip);
    await refuseToOverwrite(repo, tip, operation);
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

  private async inPrivate(tip: Oid, operation: Operation): Promise<Attempt> {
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
