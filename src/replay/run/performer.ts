// Carries out one operation on a build's tip, by the cheapest means that gives git's result.
import type { Oid } from '../../git/objects.ts';
import { tipOf, type Build } from '../../store/checkpoint.ts';
import { describeStep, type Operation, type Step } from '../../store/step.ts';
import type { Attempt, Conflict } from '../core/attempt.ts';
import { describeViolation, Forbidden } from '../core/forbidden.ts';
import type { Context } from '../core/listener.ts';
import { AlreadyMade } from './already-made.ts';
import { Reach } from './reach.ts';
import { resultOf } from './results.ts';
import type { Reuse } from './reuse.ts';
import type { Sides } from './sides.ts';
import { checkStowaways } from './stowaways.ts';

export class Performer {
  /** The conflicts met so far, by the index of the step. */
  readonly conflicts = new Map<number, Conflict>();
  private readonly reach: Reach;
  private forbidden: Forbidden | undefined;
  private readonly alreadyMade: AlreadyMade;

  constructor(
    private readonly context: Context,
    /** The builds of this run that came before. */
    private readonly earlier: readonly Build[],
    private readonly build: Build,
    readonly sides: Sides,
    readonly reuse: Reuse,
  ) {
    const topics = build.steps.flatMap(
      (step) => (step.instruction === 'merge' && step.commit) || [],
    );
    this.reach = new Reach(context.repo.git, topics);
    this.alreadyMade = new AlreadyMade(context.repo, build.base.commit, sides);
  }

  async perform(step: Step, operation: Operation): Promise<Attempt> {
    const { context, build, reach } = this;
    const tip = tipOf(build);
    const topic = operation.kind === 'merge' ? operation.commit : undefined;
    const objection =
      (await this.checkForbidden(tip, operation)) ??
      (topic &&
        (await checkStowaways(context, [...this.earlier, build], this.sides.settings, {
          step,
          topic,
          brings: (commit) => reach.brings(tip, commit),
        })));
    if (objection) return { kind: 'barred', reason: objection };

    const earlier = await this.reuse.find(tip, operation);
    const attempt: Attempt = earlier
      ? { kind: 'reused', earlier }
      : await this.performAnew(step, tip, operation, topic);
    if (attempt.kind === 'made') reach.advance(tip, attempt.commit, topic);
    if (attempt.kind === 'reused') reach.advance(tip, attempt.earlier.tip, topic);
    return attempt;
  }

  private async checkForbidden(tip: Oid, operation: Operation): Promise<string | undefined> {
    const { forbids, base } = this.build;
    if (forbids.length === 0 || !('commit' in operation)) return undefined;
    this.forbidden ??= await Forbidden.load(this.context.repo.git, forbids, base.commit);
    const violation = this.forbidden.violatedBy(
      operation.kind === 'merge'
        ? await this.reach.brings(tip, operation.commit)
        : new Set([operation.commit]),
    );
    return violation && describeViolation(violation).join('\n');
  }

  private async performAnew(
    step: Step,
    tip: Oid,
    operation: Operation,
    topic: Oid | undefined,
  ): Promise<Attempt> {
    const { build, sides } = this;
    if (topic !== undefined) {
      const [brings] = await Promise.all([this.reach.brings(tip, topic), sides.warmUp(tip)]);
      if (brings.size === 0) return { kind: 'contained' };
    }
    if (build.appends && (await this.alreadyMade.has(operation))) return { kind: 'contained' };

    const attempt = await sides.perform(tip, operation, describeStep(step));
    if ('conflict' in attempt && attempt.conflict) {
      this.conflicts.set(build.results.length, attempt.conflict);
    }
    const twin =
      attempt.kind === 'made' && (await this.reuse.twinOf(tip, operation, attempt.commit));
    return twin
      ? { kind: 'reused', earlier: { ...resultOf(step, tip, attempt), tip: twin } }
      : attempt;
  }
}
