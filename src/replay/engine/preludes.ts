// What the base has done to a topic decides how it is merged. A revert must be reverted first, and
// commits that landed under other ids must become ancestors first, or git would merge them again.
// Each of these is a step of its own, just before the merge.
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { writeRevert } from '../../git/revert-commit.ts';
import type { Attempt } from '../../model/attempt.ts';
import { asHeld, type Build, insertSteps, nextStep, setbackOf } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { landedSubject, type Revert } from '../../model/landing.ts';
import type { Reason } from '../../model/reason.ts';
import { type StepResult, wentIn } from '../../model/result.ts';
import {
  describeStep,
  isMerge,
  type MergeStep,
  placeUnder,
  reapplies,
  type Step,
  tipsOf,
} from '../../model/step.ts';
import { type FoundTopic, madeTopic, prefixOf } from '../../model/topic.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { Landings } from '../landing/landed.ts';
import { findDefaultBranch } from '../plan/default-branch.ts';

export class Preludes {
  private readonly landings: Landings;

  constructor(
    private readonly repo: Repository,
    build: Build,
  ) {
    const tips = tipsOf(build.steps);
    this.landings = new Landings(repo, build.base.commit, tips);
  }

  /** Adds those that the next step needs, and that the build lacks. */
  async addTo(build: Build): Promise<Build> {
    const next = nextStep(build);
    const setback = next && setbackOf(build, next);
    if (!next || (setback && !setback.held)) return build;
    const step = asHeld(build, next);
    if (!isOwnMerge(step) || (await this.objectionTo(build, step))) return build;
    const lacking = (await this.neededBy(build, step)).filter(
      (each) => !resultOfPrelude(build, each),
    );
    return lacking.length > 0 ? insertSteps(build, build.results.length, ...lacking) : build;
  }

  /** What comes of the merge without trying it, if that is known. */
  async verdictOn(build: Build, step: Step): Promise<Attempt | undefined> {
    if (!isOwnMerge(step)) return undefined;
    const absent = (await this.neededBy(build, step)).find(
      (each) => !wentIn(resultOfPrelude(build, each) ?? { outcome: 'failed', tip: '' }),
    );
    const reason =
      (await this.objectionTo(build, step)) ??
      (absent && ({ kind: 'needs-left-out', name: describeStep(absent) } as const));
    if (reason) return { kind: 'blocked', reason };
    const { by } = await this.landings.of(step.topic.commit);
    return by && by !== 'merge' && !build.appends
      ? { kind: 'contained', remark: { kind: 'landed', by } }
      : undefined;
  }

  async isInBase(step: Step): Promise<boolean> {
    return isOwnMerge(step) && (await this.landings.of(step.topic.commit)).by === 'merge';
  }

  private async objectionTo(build: Build, step: FoundMerge): Promise<Reason | undefined> {
    const { commit } = step.topic;
    const { reverts } = await this.landings.of(commit);
    for (const revert of reverts) {
      const by = revert.commit;
      if (!(await isAncestor(this.repo.git, revert.undid, commit))) {
        return { kind: 'reverted-with-more', by };
      }
      if (setbackOf(build, step)?.held?.commit === revert.undid) {
        return { kind: 'reverted-as-held', by };
      }
      const isUndone = resultOfPrelude(build, await this.reapplying(step, revert));
      if (!isUndone && !reapplies(build.steps, step)) {
        return { kind: 'reverted', by, rev: step.origin === 'line' ? undefined : step.topic.rev };
      }
    }
    return reverts.length > 0 ? undefined : this.whyNotOnTop(build, step);
  }

  /** An append-only branch would hold both the old version of a rewritten topic and the new. */
  private async whyNotOnTop(build: Build, { topic }: FoundMerge): Promise<Reason | undefined> {
    const { repo, landings } = this;
    if (!build.appends || (await landings.of(topic.commit)).by === 'merge') return undefined;
    const old = await lastMergedCommit(repo, build.branch, topic.id);
    if (
      !old ||
      (await isAncestor(repo.git, old, topic.commit)) ||
      (await landings.of(old)).by !== 'merge'
    ) {
      return undefined;
    }
    // The name may have been used again since the old topic landed.
    const home = await findDefaultBranch(repo, build.branch, { prefix: prefixOf(topic) });
    if (home && (await new Landings(repo, home.commit).of(old)).by) return undefined;
    return { kind: 'rewritten', topic: topic.id, from: old, to: topic.commit };
  }

  private async neededBy(build: Build, step: FoundMerge): Promise<Step[]> {
    const { by, landed, reverts } = await this.landings.of(step.topic.commit);
    const marks = (by && !build.appends ? [] : landed).map((commit): Step => ({
      kind: 'merge',
      ...placeUnder(step, 'prelude', commit),
      topic: madeTopic(commit, `what has landed of ${step.topic.rev}`),
      options: ['-s', 'ours', '-m', landedSubject(commit), '--no-log'],
    }));
    return [
      ...(await Promise.all(reverts.map((revert) => this.reapplying(step, revert)))),
      ...marks,
    ];
  }

  private async reapplying(step: FoundMerge, revert: Revert): Promise<Step> {
    const commit = await writeRevert(this.repo, revert.commit);
    const topic = madeTopic(commit, `what was reverted of ${step.topic.rev}`);
    return { kind: 'pick', ...placeUnder(step, 'prelude', commit), topic };
  }
}

type FoundMerge = MergeStep & { topic: FoundTopic };

function isOwnMerge(step: Step): step is FoundMerge {
  return isMerge(step) && step.origin !== 'prelude' && step.topic.commit !== null;
}

function resultOfPrelude({ steps, results }: Build, wanted: Step): StepResult | undefined {
  return results.findLast(
    (_, index) =>
      steps[index]?.origin === 'prelude' && identityOf(steps[index]) === identityOf(wanted),
  );
}
