// A build is a fold over its steps: (tip, step) -> a new tip, or a stop. No branch moves here.
import { snapshotTree } from '../../git/index-file.ts';
import type { Oid } from '../../git/objects.ts';
import { tipOf, type Build, type Run, type Stop } from '../../store/checkpoint.ts';
import { describeStep, type Operation, type Step, type StepResult } from '../../store/step.ts';
import type { Attempt, Conflict } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { instructionFor } from '../plan/registry.ts';
import { AlreadyMade } from './already-made.ts';
import { enterCheckout } from './checkout.ts';
import { Reach } from './reach.ts';
import { addResult, leaveOut, resultOf } from './results.ts';
import type { Reuse } from './reuse.ts';
import type { Sides } from './sides.ts';

export class Interpreter {
  /** The conflicts met so far, by the index of the step. */
  readonly conflicts = new Map<number, Conflict>();
  private readonly reach: Reach;
  private readonly alreadyMade: AlreadyMade;

  constructor(
    private readonly context: Context,
    private readonly run: Run,
    private readonly build: Build,
    private readonly sides: Sides,
    private readonly reuse: Reuse,
  ) {
    const topics = build.steps.flatMap(
      (step) => (step.instruction === 'merge' && step.commit) || [],
    );
    this.reach = new Reach(context.repo.git, topics);
    this.alreadyMade = new AlreadyMade(context.repo, build.base.commit, sides);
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
    const { settings } = run;
    const tip = tipOf(build);
    context.listener.stepStarted(build, index);
    let operation: Operation | undefined;
    const perform = (asked: Operation): Promise<Attempt> =>
      this.perform(step, tip, (operation = asked));
    const attempt = (await instructionFor(step.instruction).run?.(step, {
      ...context,
      settings,
      build,
      index,
      tip,
      perform,
    })) ?? { kind: 'contained' };
    const result = {
      ...resultOf(step, tip, attempt),
      key: operation && this.reuse.keyOf(tip, operation),
    };

    const conflict = attempt.kind === 'conflict' ? attempt.conflict : undefined;
    if (attempt.kind === 'pause') this.reuse.end();
    const stops =
      attempt.kind === 'conflict' || attempt.kind === 'refused' || attempt.kind === 'pause';
    if (stops && !settings.dryRun)
      return this.stop({
        kind: 'stopped',
        reason: attempt.kind,
        operation,
        result,
        snapshot: conflict?.tree,
        files: conflict?.files,
      });
    if (stops && attempt.kind !== 'pause') leaveOut(context.listener, build, result);
    else
      addResult(
        context.listener,
        build,
        settings.dryRun ? this.asForeseen(attempt, result) : result,
      );
    return undefined;
  }

  /** A dry run goes on where a real one would stop, and says so. */
  private asForeseen(attempt: Attempt, result: StepResult): StepResult {
    if (attempt.kind === 'pause')
      return { ...result, outcome: 'skipped', reason: 'a rebuild would wait here' };
    if (!result.conflicts || this.run.settings.autocontinue) return result;
    return {
      ...result,
      outcome: 'conflict',
      reason: 'recorded resolutions settle it, given --autocontinue',
    };
  }

  private async stop(stop: Stop): Promise<Stop> {
    const { context, run, build } = this;
    context.listener.stepEnded(build, build.results.length, stop.result);
    if (!run.settings.checkout) return stop;
    if (stop.reason === 'pause') await enterCheckout(context.repo, run, tipOf(build));
    return { ...stop, snapshot: stop.snapshot ?? (await snapshotTree(context.repo)) };
  }

  private async perform(step: Step, tip: Oid, operation: Operation): Promise<Attempt> {
    const { reuse, reach } = this;
    const topic = operation.kind === 'merge' ? operation.commit : undefined;
    let earlier = await reuse.find(tip, operation);
    if (!earlier) {
      const [brings] = await Promise.all([
        topic && reach.brings(tip, topic),
        topic && this.sides.warmUp(tip),
      ]);
      if (brings && brings.size === 0) return { kind: 'contained' };
      if (this.build.appends && (await this.alreadyMade.has(operation)))
        return { kind: 'contained' };
      const attempt = await this.sides.perform(tip, operation, describeStep(step));
      if ('conflict' in attempt && attempt.conflict)
        this.conflicts.set(this.build.results.length, attempt.conflict);
      if (attempt.kind !== 'made') return attempt;
      earlier = await reuse.twinOf(tip, operation, attempt.commit);
      reach.advance(tip, earlier?.tip ?? attempt.commit, topic);
      if (!earlier) return attempt;
      earlier = { ...resultOf(step, tip, attempt), tip: earlier.tip };
    }
    reach.advance(tip, earlier.tip, topic);
    return { kind: 'reused', earlier };
  }
}
