// Carries out the next step's operation on a build's tip, by the cheapest means that gives git's
// result: it is ruled out, or reused, or there already, or else a backend makes it.
import type { Context } from '../../context.ts';
import type { CommitSet } from '../../git/commit-graph.ts';
import { treeOf } from '../../git/commit-object.ts';
import { noteNoAncestor } from '../../git/merge-base.ts';
import { type Attempt, resultOf } from '../../model/attempt.ts';
import { type Build, setbackOf, tipOf } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { Reason } from '../../model/reason.ts';
import { describeStep, isMerge, type Step, tipsOf } from '../../model/step.ts';
import type { Backends } from '../backends/backends.ts';
import { Culprits } from '../failures/culprits.ts';
import { Forbidden } from '../failures/forbidden.ts';
import { builtOnAbsent } from '../failures/left-out-ancestors.ts';
import { AlreadyMade } from '../reuse/already-made.ts';
import { isPastPause, type Reuse } from '../reuse/reuse.ts';
import type { MetConflict } from '../stops/keep-replays.ts';
import { NewCommits } from './new-commits.ts';
import { Preludes } from './preludes.ts';

/** After so many merges that changed no file, it pays to ask about the ancestry of all topics at once. */
const fewEmptyMerges = 3;

export class OperationRunner {
  /** The conflicts met so far, in order. */
  readonly conflicts: MetConflict[] = [];
  readonly preludes: Preludes;
  readonly culprits: Culprits;
  private readonly newCommits: NewCommits;
  private readonly alreadyMade: AlreadyMade;
  private forbidden: Forbidden | undefined;
  private emptyMerges = 0;

  constructor(
    private readonly context: Context,
    build: Build,
    readonly backends: Backends,
    readonly reuse: Reuse,
  ) {
    const topics = tipsOf(build.steps);
    this.preludes = new Preludes(context);
    this.newCommits = new NewCommits(context.repo, topics);
    this.culprits = new Culprits(backends, (commit, topic) =>
      this.newCommits.isBuiltOn(commit, topic),
    );
    this.alreadyMade = new AlreadyMade(context.repo, build.branch, build.base.commit, backends);
  }

  async run(build: Build, step: Step, operation: Operation): Promise<Attempt> {
    const tip = tipOf(build);
    const verdict = await this.preludes.verdictOn(build, step);
    if (verdict) return verdict;
    const objection = await this.objectionTo(build, operation);
    if (objection) return { kind: 'blocked', reason: objection };

    const earlier = await this.reuse.find(build, operation);
    const attempt: Attempt = earlier
      ? { kind: 'reused', earlier }
      : await this.runAnew(build, step, operation);
    const topic = operation.kind === 'merge' ? operation.commit : undefined;
    if (attempt.kind === 'made') this.newCommits.advance(tip, attempt.commit, topic);
    if (attempt.kind === 'reused') this.newCommits.advance(tip, attempt.earlier.tip, topic);
    return attempt;
  }

  private async objectionTo(build: Build, operation: Operation): Promise<Reason | undefined> {
    const { context } = this;
    if (!('commit' in operation)) return undefined;
    const brings = (commit: Oid): Promise<CommitSet> =>
      this.newCommits.brings(tipOf(build), commit);
    const { commit, kind } = operation;
    if (build.forbids.length > 0) {
      this.forbidden ??= await Forbidden.load(context.repo.git, build.forbids, build.base.commit);
      const violation = this.forbidden.violatedBy(
        kind === 'merge' ? await brings(commit) : new Set([commit]),
      );
      if (violation) return { kind: 'forbidden', violation };
    }
    return kind === 'merge' ? builtOnAbsent(context, build, () => brings(commit)) : undefined;
  }

  /** A plain merge in memory finds that out by itself, for less than a walk of all topics costs. */
  private async isContained(build: Build, step: Step, operation: Operation): Promise<boolean> {
    if (operation.kind !== 'merge') return false;
    // At a pause the user may have left the base behind.
    if (!isPastPause(build) && (await this.preludes.isInBase(build, step))) return true;
    const hasManyEmpty = this.emptyMerges >= fewEmptyMerges;
    const isPlain = operation.flags.length === 0 && !operation.tag;
    if (isPlain && !hasManyEmpty && !this.reuse.madeNoCommit(build)) return false;
    const [tip, { commit }] = [tipOf(build), operation];
    if ((await this.newCommits.brings(tip, commit)).size === 0) return true;
    // For a prelude, trust the cached walk and skip `merge-base`: at worst we add one empty merge.
    if (
      step.origin === 'prelude' ||
      (hasManyEmpty && (await this.newCommits.isSurelyNew(tip, commit)))
    ) {
      noteNoAncestor(this.context.repo.git, commit, tip);
    }
    return false;
  }

  /** The commit that the step after this one will merge, unless something unusual happens. */
  private async likelyMergeAfter(build: Build): Promise<Oid | null> {
    const step = build.steps[build.results.length + 1];
    if (!step || !isMerge(step) || step.options.length > 0 || setbackOf(build, step)) return null;
    return (await this.preludes.isUntouched(build, step)) ? step.topic.commit : null;
  }

  private async runAnew(build: Build, step: Step, operation: Operation): Promise<Attempt> {
    const { backends } = this;
    const tip = tipOf(build);
    if (await this.isContained(build, step, operation)) return { kind: 'contained' };
    if (build.appends && (await this.alreadyMade.has(build, operation))) {
      return { kind: 'contained' };
    }

    const attempt = await backends.perform(tip, operation, describeStep(step));
    if ('conflict' in attempt && attempt.conflict) {
      this.conflicts.push({ ...attempt.conflict, build, wasSettled: attempt.kind === 'made' });
    }
    if (attempt.kind !== 'made') return attempt;
    const kept = await this.reuse.sameTreeCommit(build, operation, attempt.commit);
    const next = kept ? undefined : await this.likelyMergeAfter(build);
    if (next) (await backends.merger()).anticipate(attempt.commit, next);
    if (operation.kind === 'merge' && step.origin !== 'prelude') {
      const { repo } = this.context;
      if ((await treeOf(repo, attempt.commit)) === (await treeOf(repo, tip))) this.emptyMerges++;
    }
    if (!kept) return attempt;
    return isPastPause(build)
      ? { ...attempt, commit: kept }
      : { kind: 'reused', earlier: { ...resultOf(step, tip, attempt), tip: kept } };
  }
}
