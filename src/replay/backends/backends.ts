// Chooses where an operation runs: in memory if that gives git's result, else in the user's work
// tree or, when that is off limits, in a private one.
import { type Context, withSettings } from '../../context.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { HeadMover } from '../../git/head-mover.ts';
import {
  copyUntrackedHooks,
  fillPrivateTree,
  makePrivateTree,
  type WorkTree,
} from '../../git/private-tree.ts';
import { type PathChange, TreeDiffer } from '../../git/tree-differ.ts';
import type { Attempt } from '../../model/attempt.ts';
import type { Conflict } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation, Operation, PatchOperation } from '../../model/operation.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { clearStep } from '../checkout/clear.ts';
import { enterCheckout, userWorkTree } from '../checkout/head.ts';
import { layOutRejects } from '../checkout/rejects.ts';
import { refuseToOverwrite } from '../checkout/untracked.ts';
import { Resolver } from '../resolve/resolver.ts';
import type { RuleSetting } from '../resolve/rules.ts';
import type { ResolvingBranch } from '../resolve/store-lookup.ts';
import { ExecBackend } from './exec-backend.ts';
import { type HandOver, strategyOf } from './hand-over.ts';
import { HookedCommit } from './hooked-commit.ts';
import { MemoryBackend } from './memory-backend.ts';
import { PatchBackend } from './patch-backend.ts';
import { TreeMerger } from './tree-merger.ts';
import { tryInWorkTree, WorkTreeBackend } from './work-tree-backend.ts';

export type Effect = 'nothing' | 'a change' | 'a conflict';

export class Backends {
  private openedMerger: Promise<TreeMerger> | undefined;
  private openedResolver: Promise<Resolver> | undefined;
  private patchBackend: PatchBackend | undefined;
  private execBackend: ExecBackend | undefined;
  private readonly differ: TreeDiffer;
  private headMover: HeadMover | undefined;
  private privateTree: WorkTree | undefined;
  /** The commit that the last step in the private tree made there. */
  private privateTip: Oid | undefined;

  /** The user's work tree is used only for a `run`, whose checkpoint is saved first. */
  constructor(
    readonly context: Context,
    private readonly resolving: ResolvingBranch & Partial<RuleSetting>,
    private readonly run?: ActiveRun,
  ) {
    // A dry run has no effects outside git.
    if (context.settings.dryRun) this.context = withSettings(context, { verify: false });
    this.differ = new TreeDiffer(context.repo.git);
  }

  resolver(): Promise<Resolver> {
    const { dryRun, fresh } = this.context.settings;
    return (this.openedResolver ??= Resolver.open(this.context.repo, {
      commands: dryRun ? 'assume' : 'run',
      fresh,
      ...this.resolving,
    }));
  }

  merger(): Promise<TreeMerger> {
    return (this.openedMerger ??= TreeMerger.open(this.context.repo));
  }

  /** Starts the processes that the first merge needs, while the caller waits for something else. */
  warmUp(tip: Oid): void {
    if (this.openedMerger) return;
    const started = TreeMerger.open(this.context.repo).then(async (merger) => {
      // A merge that is really needed reports the failure.
      await merger.start(tip).catch(() => undefined);
      return merger;
    });
    started.catch(() => undefined);
    this.openedMerger = started;
  }

  /** `label` names the step for -v. A conflict is left in the user's work tree, if we may use it. */
  async perform(tip: Oid, operation: Operation, label: string): Promise<Attempt> {
    const { listener } = this.context;
    if (operation.kind === 'exec') {
      listener.explain(`${label}: in a private work tree`);
      return (this.execBackend ??= new ExecBackend(this.context)).perform(tip, operation);
    }
    if (operation.kind === 'patch') {
      listener.explain(`${label}: in memory`);
      return this.patch(tip, operation, label);
    }
    const attempt = await (await this.memory()).perform(tip, operation);
    if (attempt.kind !== 'hand-over' && !(attempt.kind === 'conflict' && this.stoppingRun)) {
      listener.explain(`${label}: in memory`);
      return attempt;
    }
    const { run } = this;
    const why: HandOver =
      attempt.kind === 'hand-over'
        ? attempt
        : {
            kind: 'hand-over',
            reason: 'the conflict is yours to look at',
            merged: attempt.conflict,
          };
    listener.explain(`${label}: in ${run ? 'the' : 'a private'} work tree, since ${why.reason}`);
    return run ? this.inCheckout(run, tip, operation, why) : this.inPrivate(tip, operation, why);
  }

  /** The operation's tree and conflicts, with no resolutions and no effects. */
  async trial(tip: Oid, operation: Operation): Promise<Conflict> {
    if (operation.kind === 'exec') return { tree: await treeOf(this.context.repo, tip), files: [] };
    if (operation.kind === 'patch') return this.patches().trial(tip, operation);
    return (await this.memory()).mergeTrees(tip, operation);
  }

  rejectsOf(tip: Oid, operation: PatchOperation): Promise<Map<string, string>> {
    return this.patches().patcher.rejects(tip, operation);
  }

  /** What picking this commit would do to `tip`. */
  async effectOf(commit: Oid, tip: Oid): Promise<Effect> {
    return this.pickInTurn(tip)(commit);
  }

  /** The same for one commit after another, each on top of those before it that apply. */
  pickInTurn(start: Oid): (commit: Oid) => Promise<Effect> {
    const { repo } = this.context;
    let tip = start;
    return async (commit) => {
      const { tree, clean } = await (await this.merger()).cherryPick(tip, commit);
      if (!clean || tree === (await treeOf(repo, tip))) return clean ? 'nothing' : 'a conflict';
      tip = await writeThrowaway(repo, tree, []);
      return 'a change';
    };
  }

  async close(): Promise<void> {
    const merger = await this.openedMerger?.catch(() => undefined);
    const resolver = await this.openedResolver?.catch(() => undefined);
    await Promise.all([
      merger?.close(),
      resolver?.close(),
      this.differ.close(),
      this.headMover?.close(),
    ]);
  }

  /** The run, if a conflict stops it. Under --on-failure, whatever can conflict can be left out. */
  private get stoppingRun(): ActiveRun | undefined {
    return this.context.settings.onFailure === 'stop' ? this.run : undefined;
  }

  private async memory(): Promise<MemoryBackend> {
    return new MemoryBackend(this.context, await this.merger(), await this.resolver());
  }

  private patches(): PatchBackend {
    return (this.patchBackend ??= new PatchBackend(this));
  }

  private async inWorkTree(
    tree: WorkTree,
    tip: Oid,
    operation: GitOperation,
    { outcome, merged }: HandOver,
  ): Promise<Attempt> {
    const { repo } = this.context;
    const backend = new WorkTreeBackend(this.context, tree, await this.resolver());
    if (!outcome || !HookedCommit.takes(repo, operation)) {
      return backend.perform(tip, operation, async () => merged ?? this.trial(tip, operation));
    }
    // All steps go to the same work tree, the user's or ours.
    this.headMover ??= new HeadMover(tree.git, 'reintegrate: merge');
    const hooked = new HookedCommit(repo, tree, backend, this.headMover);
    return hooked.perform(tip, operation, outcome, await this.changesTo(tip, outcome.tree));
  }

  async changesTo(tip: Oid, tree: Oid): Promise<PathChange[]> {
    return this.differ.changes(await treeOf(this.context.repo, tip), tree);
  }

  private async patch(tip: Oid, operation: PatchOperation, label: string): Promise<Attempt> {
    const { repo } = this.context;
    const attempt = await this.patches().perform(tip, operation, label);
    if (attempt.kind === 'conflict' && !attempt.standIn && this.stoppingRun) {
      await enterCheckout(repo, this.stoppingRun, tip);
      return {
        ...attempt,
        conflict: await layOutRejects(repo, tip, attempt.conflict, operation.message),
      };
    }
    return attempt;
  }

  private async inCheckout(
    run: ActiveRun,
    tip: Oid,
    operation: GitOperation,
    why: HandOver,
  ): Promise<Attempt> {
    const { repo } = this.context;
    await enterCheckout(repo, run, tip);
    if (operation.kind !== 'mark') {
      const merged = why.merged ?? (await this.foresee(tip, operation));
      await refuseToOverwrite(repo, await this.changesTo(tip, merged.tree), merged);
    }
    const attempt = await this.inWorkTree(userWorkTree(repo), tip, operation, why);
    if (attempt.kind === 'conflict' && !this.stoppingRun) await clearStep(this.context);
    return attempt;
  }

  private async inPrivate(tip: Oid, operation: GitOperation, why: HandOver): Promise<Attempt> {
    const tree = await this.privateTreeAt(tip);
    if (this.context.settings.verify) await copyUntrackedHooks(this.context.repo, tree);
    const attempt = await this.inWorkTree(tree, tip, operation, why);
    if (attempt.kind === 'made') this.privateTip = attempt.commit;
    return attempt;
  }

  /** Where git will put files. Renames of folders, and other strategies, make that hard to guess. */
  private async foresee(
    tip: Oid,
    operation: Exclude<GitOperation, { kind: 'mark' }>,
  ): Promise<Conflict> {
    const { repo } = this.context;
    const placesAsOrt =
      ['ort', 'ours'].includes(strategyOf(repo, operation)) &&
      !(
        operation.kind === 'merge' &&
        operation.flags.some((flag) => /=(subtree|(no|find)-renames|rename-threshold)/.test(flag))
      );
    return placesAsOrt
      ? this.trial(tip, operation)
      : tryInWorkTree(repo, await this.privateTreeAt(tip), operation);
  }

  private async privateTreeAt(tip: Oid): Promise<WorkTree> {
    const { repo } = this.context;
    this.privateTree ??= makePrivateTree(repo);
    if (tip !== this.privateTip) await fillPrivateTree(repo, this.privateTree, tip);
    this.privateTip = undefined;
    return this.privateTree;
  }
}

/** Backends that change nothing, and go past the conflicts that recorded resolutions settle. */
export async function withDryBackends<T>(
  context: Context,
  resolving: ResolvingBranch,
  task: (backends: Backends) => Promise<T>,
): Promise<T> {
  const backends = new Backends(
    withSettings(context, { dryRun: true, autocontinue: true }),
    resolving,
  );
  try {
    return await task(backends);
  } finally {
    await backends.close();
  }
}
