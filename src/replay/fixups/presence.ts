// Whether a build has a topic that a fixup needs, and what brings it.

import type { Context } from '../../context.ts';
import { readCommit } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { presentCommits, resolveCommit } from '../../git/rev-parse.ts';
import type { Build } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Settings } from '../../model/settings.ts';
import {
  type FixupStep,
  isMerge,
  isTopicStep,
  type MergeStep,
  type PickStep,
  type Step,
  tipsOf,
  topicOf,
} from '../../model/step.ts';
import { isNamed, type Topic, topicId } from '../../model/topic.ts';
import { factsIn, type FixupFacts } from '../../store/fixups/facts.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { FixupLedger, ledgerRefs } from '../../store/fixups/ledger.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { findDefaultBranch, readHome } from '../landing/default-branch.ts';
import { Holdings } from '../landing/holdings.ts';
import { lookUpTopic } from '../plan/find-rev.ts';

export type Plan = Pick<Build, 'branch' | 'base' | 'steps'> & Partial<Pick<Build, 'appends'>>;

/** `perhaps`: it is absent, unless it has landed in a form that we cannot recognise. `unknown`: nothing has ever had that name. */
export type Arrival = MergeStep | PickStep | 'in the base' | 'absent' | 'perhaps' | 'unknown';

export class Presence {
  private readonly holdings: Holdings;
  private inHome: Promise<Holdings> | undefined;

  constructor(
    private readonly context: Context,
    private readonly plan: Plan,
  ) {
    this.holdings = new Holdings(context, plan.base.commit, plan.steps);
  }

  async arrivalOf(fixup: FixupStep, name: string): Promise<Arrival> {
    const { context, plan, holdings } = this;
    const { repo, settings } = context;
    const base = plan.base.commit;
    const own = stepNamed(plan.steps, fixup, name, settings);
    const topic = own?.topic ?? (await lookUpTopic(repo, name, settings));
    // What the topic has gained since the fixup was made does not matter to it.
    const then = await recordedVersion(repo, fixup, topicId(name));
    if (then && (await holdings.hasLanded(topic, then))) return 'in the base';
    if ((await factsOf(repo, fixup)).landed?.includes(topicId(name))) return 'in the base';
    if (own?.topic.commit) {
      return isMerge(own) && (await holdings.hasLanded(topic)) ? 'in the base' : own;
    }

    // A workspace goes by its files alone, since a new folder has nothing else.
    if (settings.workspace) return 'absent';

    // A topic that has left the sheet may have lost its branch too, so every trace of it counts.
    const versions = await presentCommits(repo, [
      topic.commit,
      then,
      await lastMergedCommit(repo, plan.branch, topicId(name)),
    ]);
    const standing: Oid[] = [];
    for (const version of versions) {
      if ((await holdings.of(topic, version)).reverts.length === 0) standing.push(version);
    }
    const reverted = versions.find((version) => !standing.includes(version));
    if (reverted) return (await this.broughtBack(topic, reverted)) ?? this.absence(topic, standing);
    const ledger = await FixupLedger.open(repo, ledgerRefs + fixup.sheet);
    const noted = ledger.entries
      .get(fixup.topic.commit ?? '')
      ?.landed?.find(([id]) => id === topicId(name));
    const [landedIn] = await presentCommits(repo, [noted?.[1]]);
    if (landedIn && (await isAncestor(repo.git, landedIn, base))) return 'in the base';
    if (versions.length === 0) return own ? 'absent' : 'unknown';

    for (const version of versions) {
      if (await holdings.hasLanded(topic, version)) return 'in the base';
    }
    const merges = plan.steps.filter(isMerge);
    const graph = await commitGraph(repo.git, { from: tipsOf(merges), not: [base] });
    const carrier = merges.find(({ topic: { commit } }) => {
      const brought = graph.reach(commit ? [commit] : []);
      return versions.some((id) => brought.has(id));
    });
    const bringer = carrier ?? (await this.carrierOfCopy(topic, versions, merges));
    return bringer ?? this.absence(topic, versions);
  }

  private async absence(topic: Topic, versions: readonly Oid[]): Promise<Arrival> {
    const home = await this.whereTopicsLand();
    for (const version of versions) if (await home.mayHaveLanded(topic, version)) return 'perhaps';
    return 'absent';
  }

  /** Whether the fixup was made for a version of `lead` that has landed, and that `lead` does not go on from. */
  async isForNamesake(fixup: FixupStep, lead: Step): Promise<boolean> {
    const { repo } = this.context;
    const { commit } = topicOf(lead) ?? {};
    if (!isMerge(lead) || !commit || !fixup.topic.rev.startsWith(fixupRefs)) return false;
    const then = await recordedVersion(repo, fixup, lead.topic.id);
    const home = then && then !== commit && (await this.whereTopicsLand());
    if (!home || !(await home.hasLanded(lead.topic, then)) || (await home.hasLanded(lead.topic))) {
      return false;
    }
    const own = await commitGraph(repo.git, { from: [commit], not: [home.holder] });
    return (
      !own.has(then) &&
      !own
        .reach([commit])
        .list()
        .some((id) => own.get(id)?.[0] === then)
    );
  }

  /** The first merge that brings a squash or a rebase of the topic with commits of the default branch. */
  private async carrierOfCopy(
    topic: Topic,
    versions: readonly Oid[],
    merges: readonly MergeStep[],
  ): Promise<MergeStep | undefined> {
    const { context, plan } = this;
    const holds = async (holder: Oid): Promise<boolean> => {
      const holdings = new Holdings(context, holder, [topic]);
      for (const version of versions) if (await holdings.hasLanded(topic, version)) return true;
      return false;
    };
    for (const tip of (await readHome(context)).tips) {
      if ((await isAncestor(context.repo.git, tip, plan.base.commit)) || !(await holds(tip))) {
        continue;
      }
      for (const step of merges) {
        if (step.topic.commit && (await holds(step.topic.commit))) return step;
      }
    }
    return undefined;
  }

  /** The merge of the default branch, if that brings a topic back which the branch has reverted. */
  private async broughtBack(topic: Topic, version: Oid): Promise<MergeStep | undefined> {
    const home = await this.whereTopicsLand();
    const merge = this.plan.steps.filter(isMerge).find((step) => step.topic.commit === home.holder);
    const isNew =
      merge && !(await isAncestor(this.context.repo.git, home.holder, this.plan.base.commit));
    return isNew && (await home.hasLanded(topic, version)) ? merge : undefined;
  }

  /** An append-only branch has its topics long before they land. */
  private whereTopicsLand(): Promise<Holdings> {
    const {
      context,
      plan: { appends, branch, steps },
    } = this;
    return (this.inHome ??= appends
      ? findDefaultBranch(context.repo, branch, context.settings).then((home) =>
          home ? new Holdings(context, home.commit, steps) : this.holdings,
        )
      : Promise.resolve(this.holdings));
  }
}

/** Of a topic that is there twice: the step above the fixup if there is one, and else the last. */
function stepNamed(
  steps: readonly Step[],
  fixup: FixupStep,
  name: string,
  { prefix }: Settings,
): MergeStep | PickStep | undefined {
  const fits = (step: Step): step is MergeStep | PickStep =>
    isTopicStep(step) && isNamed(step.topic, name, prefix);
  return steps.slice(0, Math.max(0, steps.indexOf(fixup))).findLast(fits) ?? steps.findLast(fits);
}

async function factsOf(repo: Repository, { topic: { commit } }: FixupStep): Promise<FixupFacts> {
  return commit ? factsIn((await readCommit(repo, commit)).message) : {};
}

/** The topic's commit when the fixup was made, if this clone has it. */
async function recordedVersion(
  repo: Repository,
  fixup: FixupStep,
  id: string,
): Promise<Oid | undefined> {
  const { owner, partner } = await factsOf(repo, fixup);
  const version = [owner, partner].find((topic) => topic?.id === id)?.commit;
  return version ? resolveCommit(repo, version) : undefined;
}
