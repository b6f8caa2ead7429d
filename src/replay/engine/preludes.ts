// What the base has done to a topic decides how it is merged. A revert must be reverted first, and
// commits that landed under other ids must become ancestors first, or git would merge them again.
// Each of these is a step of its own, just before the merge.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { writeRevert } from '../../git/revert-commit.ts';
import type { Attempt } from '../../model/attempt.ts';
import { asHeld, type Build, insertSteps, nextStep, setbackOf, tipOf } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { landedSubject } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import type { Reason } from '../../model/reason.ts';
import { type StepResult, wentIn } from '../../model/result.ts';
import {
  describeStep,
  isMerge,
  type MergeStep,
  placeUnder,
  reapplies,
  type Step,
} from '../../model/step.ts';
import { type FoundTopic, madeTopic } from '../../model/topic.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { type Home, readHome } from '../landing/default-branch.ts';
import { withoutDisowned } from '../landing/disowned.ts';
import { Holdings } from '../landing/holdings.ts';
import { outdatedReverts } from '../landing/outdated-reverts.ts';
import { isReapplySpent } from './spent-reapply.ts';

export class Preludes {
  private readonly known = new Map<Oid, Holdings>();
  private readonly marked = new Map<string, readonly Oid[]>();
  private home: Promise<Home> | undefined;

  constructor(private readonly context: Context) {}

  /** Adds those that the next step needs, and that the build lacks. */
  async addTo(build: Build): Promise<Build> {
    const next = nextStep(build);
    const setback = next && setbackOf(build, next);
    if (!next || (setback && !setback.held)) return build;
    const step = asHeld(build, next);
    if (!isOwnMerge(step) || (await this.isUntouched(build, step))) return build;
    if (await this.objectionTo(build, step)) return build;
    const lacking = (await this.neededBy(build, step)).filter(
      (each) => !resultOfPrelude(build, each),
    );
    return lacking.length > 0 ? insertSteps(build, build.results.length, ...lacking) : build;
  }

  /** What comes of the merge without trying it, if that is known. */
  async verdictOn(build: Build, step: Step): Promise<Attempt | undefined> {
    if (!isOwnMerge(step) || (await this.isUntouched(build, step))) return undefined;
    const absent = (await this.neededBy(build, step)).find(
      (each) => !wentIn(resultOfPrelude(build, each) ?? { outcome: 'failed', tip: '' }),
    );
    const reason =
      (await this.objectionTo(build, step)) ??
      (absent && ({ kind: 'needs-left-out', name: describeStep(absent) } as const));
    if (reason) return { kind: 'blocked', reason };
    const { by } = await (await this.holderFor(build, step)).of(step.topic);
    return by && by !== 'merge' ? { kind: 'contained', remark: { kind: 'landed', by } } : undefined;
  }

  /** The usual case: the base has neither taken nor reverted anything of the topic. */
  async isUntouched(build: Build, step: Step): Promise<boolean> {
    if (build.appends || !isOwnMerge(step)) return false;
    const { by, landed, reverts } = await this.at(build, build.base.commit).of(step.topic);
    return !by && landed.length + reverts.length === 0;
  }

  async isInBase(build: Build, step: Step): Promise<boolean> {
    return (
      isOwnMerge(step) && (await this.at(build, build.base.commit).of(step.topic)).by === 'merge'
    );
  }

  private at({ steps, appends }: Build, holder: Oid): Holdings {
    const holdings = this.known.get(holder) ?? new Holdings(this.context, holder, steps, appends);
    this.known.set(holder, holdings);
    return holdings;
  }

  /** The base; or, once an append-only branch has merged the default branch, the result of that. */
  private async holderFor(build: Build, step: FoundMerge): Promise<Holdings> {
    if (!build.appends || (await this.isInBase(build, step))) {
      return this.at(build, build.base.commit);
    }
    const { name } = await (this.home ??= readHome(this.context));
    const merged = build.results.findLast((result, index) => {
      const each = build.steps[index];
      return each && isOwnMerge(each) && each.topic.id === name && wentIn(result);
    });
    return this.at(build, merged?.tip ?? build.base.commit);
  }

  private async objectionTo(build: Build, step: FoundMerge): Promise<Reason | undefined> {
    const { commit } = step.topic;
    const { reverts } = await (await this.holderFor(build, step)).of(step.topic);
    for (const revert of reverts) {
      const by = revert.commit;
      if (revert.hadMore || !(await isAncestor(this.context.repo.git, revert.undid, commit))) {
        return { kind: 'reverted-with-more', by };
      }
      if (setbackOf(build, step)?.held?.commit === revert.undid) {
        return { kind: 'reverted-as-held', by };
      }
      if (resultOfPrelude(build, await this.reapplying(step, by))) continue;
      if (!reapplies(build.steps, step)) {
        const owner = await this.at(build, build.base.commit).topicAt(revert.undid);
        const below = revert.undid === commit || owner === step.topic.id ? undefined : owner;
        const rev = step.origin === 'line' ? undefined : step.topic.rev;
        return { kind: 'reverted', by, below, rev };
      }
      if (await isReapplySpent(this.context, build, step, by)) {
        return { kind: 'reverted-again', by, topic: step.topic.id };
      }
    }
    return reverts.length > 0 ? undefined : this.whyNotOnTop(build, step);
  }

  /** An append-only branch would hold both the old version of a rewritten topic and the new. */
  private async whyNotOnTop(build: Build, step: FoundMerge): Promise<Reason | undefined> {
    const { context } = this;
    const { topic } = step;
    const holdings = await this.holderFor(build, step);
    const { repo } = context;
    if (!build.appends || (await this.isInBase(build, step))) return undefined;
    const old = await lastMergedCommit(repo, build.branch, topic.id);
    if (
      !old ||
      (await isAncestor(repo.git, old, topic.commit)) ||
      (await holdings.of(topic, old)).by !== 'merge'
    ) {
      return undefined;
    }
    // The new version may have landed in place of the old, or the name may have been used again.
    let hasLanded = false;
    for (const home of (await readHome(context)).tips) {
      const there = new Holdings(context, home, [topic]);
      if (await there.hasChangeOf(topic, old)) return undefined;
      hasLanded ||= await there.hasLanded(topic);
    }
    // A topic that was only rebased is in the branch as it is.
    if (!hasLanded && (await holdings.hasLanded(topic))) return undefined;
    return { kind: 'rewritten', topic: topic.id, from: old, to: topic.commit, hasLanded };
  }

  private async neededBy(build: Build, step: FoundMerge): Promise<Step[]> {
    const holdings = await this.holderFor(build, step);
    const { by, landed, reverts } = await holdings.of(step.topic);
    const where = { tip: step.topic.commit, holder: holdings.holder };
    const key = [where.tip, where.holder, ...(by ? [] : landed)].join();
    const kept =
      this.marked.get(key) ?? (await withoutDisowned(this.context.repo, by ? [] : landed, where));
    this.marked.set(key, kept);
    const marks = kept.map((commit): Step => ({
      kind: 'merge',
      ...placeUnder(step, 'prelude', commit),
      topic: madeTopic(commit, `what has landed of ${step.topic.rev}`),
      options: ['-s', 'ours', '-m', landedSubject(commit), '--no-log'],
    }));
    const { name } = await (this.home ??= readHome(this.context));
    const undone =
      build.appends && step.topic.id === name && !step.topic.from
        ? await outdatedReverts(this.context, step.topic.commit, tipOf(build))
        : reverts.map(({ commit }) => commit);
    return [
      ...(await Promise.all(undone.map((revert) => this.reapplying(step, revert)))),
      ...marks,
    ];
  }

  private async reapplying(step: FoundMerge, revert: Oid): Promise<Step> {
    const commit = await writeRevert(this.context.repo, revert);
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
