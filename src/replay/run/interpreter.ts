// A build is a fold over its steps: (tip, step) -> a new tip, or a stop. No branch moves here.
import { snapshotTree } from '../../git/index-file.ts';
import type { Oid } from '../../git/objects.ts';
import { tipOf, type Build, type Run, type Stop } from '../../store/checkpoint.ts';
import type { Operation, Step } from '../../store/step.ts';
import type { Attempt } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { instructionFor } from '../plan/registry.ts';
import { refuseToOverwrite } from '../sides/untracked.ts';
import { WorkTreeSide } from '../sides/work-tree-side.ts';
import { AlreadyMade } from './already-made.ts';
import { enterCheckout, userWorkTree } from './checkout.ts';
import { Reach } from './reach.ts';
import { addResult, resultOf } from './results.ts';

export class Interpreter {
  private readonly reach: Reach;
  private readonly alreadyMade: AlreadyMade;
  /** What the current step last asked of git. */
  private operation: Operation | undefined;

  constructor(
    private readonly context: Context,
    private readonly run: Run,
    private readonly build: Build,
  ) {
    const topics = build.steps.flatMap(
      (step) => (step.instruction === 'merge' && step.commit) || [],
    );
    this.reach = new Reach(context.repo.git, topics);
    this.alreadyMade = new AlreadyMade(context.repo, build.base.commit);
  }

  /** Runs the steps that are left, up to a stop. */
  async advance(): Promise<Stop | undefined> {
    const { build } = this;
    for (let step; (step = build.steps[build.results.length]);) {
      const stop = await this.runStep(step, build.results.length);
      if (stop) return stop;
    }
    return undefined;
  }

  private async runStep(step: Step, index: number): Promise<Stop | undefined> {
    const { context, run, build } = this;
    const tip = tipOf(build);
    context.listener.stepStarted(build, index);
    this.operation = undefined;
    const perform = (operation: Operation): Promise<Attempt> => this.perform(tip, operation);
    const turn = { ...context, settings: run.settings, build, index, tip, perform };
    const attempt = (await instructionFor(step.instruction).run?.(step, turn)) ?? {
      kind: 'contained',
    };
    const result = resultOf(step, tip, attempt);
    if (attempt.kind !== 'conflict' && attempt.kind !== 'refused' && attempt.kind !== 'pause') {
      addResult(context.listener, build, result);
      return undefined;
    }
    if (attempt.kind === 'pause') await enterCheckout(context.repo, run, tip);
    context.listener.stepEnded(build, index, result);
    const snapshot = await snapshotTree(context.repo);
    return { kind: 'stopped', reason: attempt.kind, operation: this.operation, result, snapshot };
  }

  private async perform(tip: Oid, operation: Operation): Promise<Attempt> {
    const { repo } = this.context;
    this.operation = operation;
    const topic = operation.kind === 'merge' ? operation.commit : undefined;
    if (topic !== undefined && (await this.reach.brings(tip, topic)).size === 0)
      return { kind: 'contained' };
    if (this.build.appends && (await this.alreadyMade.has(operation))) return { kind: 'contained' };

    await enterCheckout(repo, this.run, tip);
    await refuseToOverwrite(repo, tip, operation);
    const attempt = await new WorkTreeSide(repo, userWorkTree(repo), this.run.settings).perform(
      tip,
      operation,
    );
    if (attempt.kind === 'made') this.reach.advance(tip, attempt.commit, topic);
    return attempt;
  }
}
