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
import { type StepResult, wentIn } from '../../model/result.ts';
import {
  describeStep,
  isMerge,
  type MergeStep,
  type Placed,
  reapplies,
  type Step,
} from '../../model/step.ts';
import { type FoundTopic, prefixOf } from '../../model/topic.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { quote, shortId } from '../../wording.ts';
import { Landings } from '../landing/landed.ts';
import { findDefaultBranch } from '../plan/default-branch.ts';

export class Preludes {
  private readonly landings: Landings;

  constructor(
    private readonly repo: Repository,
    build: Build,
  ) {
    const tips = build.steps.filter(isMerge).flatMap(({ topic }) => topic.commit ?? []);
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
      (absent && `it needs '${describeStep(absent)}', which is left out`);
    if (reason) return { kind: 'blocked', reason };
    const { by } = await this.landings.of(step.topic.commit);
    return by && by !== 'merge' && !build.appends
      ? { kind: 'contained', remark: `landed by ${by}` }
      : undefined;
  }

  async isInBase(step: Step): Promise<boolean> {
    return isOwnMerge(step) && (await this.landings.of(step.topic.commit)).by === 'merge';
  }

  private async objectionTo(build: Build, step: FoundMerge): Promise<string | undefined> {
    const { commit } = step.topic;
    const { reverts } = await this.landings.of(commit);
    for (const revert of reverts) {
      const start = `it was reverted by ${shortId(revert.commit)}`;
      if (!(await isAncestor(this.repo.git, revert.undid, commit))) {
        return `${start}, along with commits that it lacks and that --reapply would bring back; have it recreated with 'git rebase --no-ff'`;
      }
      if (setbackOf(build, step)?.held?.commit === revert.undid) {
        return `${start} in that very version`;
      }
      const isUndone = resultOfPrelude(build, await this.reapplying(step, revert));
      const how = step.hasNoSheetLine
        ? `the line 'merge ${quote(step.topic.rev)} --reapply'`
        : '--reapply to its line';
      if (!isUndone && !reapplies(build.steps, step)) {
        return `${start}; to bring it back whole, add ${how}`;
      }
    }
    return reverts.length > 0 ? undefined : this.whyNotOnTop(build, step);
  }

  /** An append-only branch would hold both the old version of a rewritten topic and the new. */
  private async whyNotOnTop(build: Build, { topic }: FoundMerge): Promise<string | undefined> {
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
    return `it was rewritten since ${shortId(old)} went in; merge ${shortId(topic.commit)} by hand or, once no old commit is left in it ('git rebase --no-ff'), use --revert=${quote(topic.id)} and --add it again`;
  }

  private async neededBy(build: Build, step: FoundMerge): Promise<Step[]> {
    const { by, landed, reverts } = await this.landings.of(step.topic.commit);
    const marks = (by && !build.appends ? [] : landed).map((commit): Step => ({
      kind: 'merge',
      ...placeBefore(step),
      topic: { id: commit, rev: commit, localRev: `what has landed of ${step.topic.rev}`, commit },
      options: ['-s', 'ours', '-m', landedSubject(commit), '--no-log'],
    }));
    return [
      ...(await Promise.all(reverts.map((revert) => this.reapplying(step, revert)))),
      ...marks,
    ];
  }

  private async reapplying(step: FoundMerge, revert: Revert): Promise<Step> {
    const commit = await writeRevert(this.repo, revert.commit);
    return {
      kind: 'pick',
      ...placeBefore(step),
      topic: {
        id: commit,
        rev: commit,
        localRev: `what was reverted of ${step.topic.rev}`,
        commit,
      },
    };
  }
}

type FoundMerge = MergeStep & { topic: FoundTopic };

function isOwnMerge(step: Step): step is FoundMerge {
  return isMerge(step) && !step.isPrelude && step.topic.commit !== null;
}

function placeBefore({ sheet, line }: Step): Placed {
  return { sheet, line, note: '', hasNoSheetLine: true, isPrelude: true };
}

function resultOfPrelude({ steps, results }: Build, wanted: Step): StepResult | undefined {
  return results.findLast(
    (_, index) => steps[index]?.isPrelude && identityOf(steps[index]) === identityOf(wanted),
  );
}
