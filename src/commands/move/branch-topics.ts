// The topics that an append-only branch has, and which of them stand or fall together.

import type { Context } from '../../context.ts';
import type { CommitGraph } from '../../git/commit-graph.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type Step } from '../../model/step.ts';
import { branchNameOf, type FoundTopic, isMentioned, type Topic } from '../../model/topic.ts';
import { type PastMerge, readCooking } from '../../replay/landing/cooking.ts';
import { type Home, readHome } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { hasSheet } from '../../store/sheets.ts';

interface Taking {
  /** Newest first. */
  readonly merges: PastMerge[];
  /** The other topics that have commits which those merges brought, or that stand on such a topic. */
  readonly others: string[];
  /** The named topics of which nothing would go. */
  readonly idle: Topic[];
  /** The newest commit of each topic that stays. */
  readonly staying: Oid[];
}

export class BranchTopics {
  private constructor(
    private readonly context: Context,
    readonly home: Home,
    /** The merges that are not reverted. */
    private readonly standing: readonly PastMerge[],
    /** What the other merges had merged. */
    readonly reverted: readonly Oid[],
    /** Each version that is in the branch, or that its sheet asks for and it has not reverted. */
    private readonly versions: readonly FoundTopic[],
    /** Their commits, and the branch's, that the default branch lacks. */
    private readonly graph: CommitGraph,
  ) {}

  static async read(
    context: Context,
    { name, tip, steps }: { name: string; tip: Oid; steps: readonly Step[] },
  ): Promise<BranchTopics> {
    const home = await readHome(context);
    const floor = home.name === name ? [] : home.tips;
    const { merges } = await readCooking(context, name, tip, floor);
    const standing = merges.filter(({ isReverted, topic }) => !isReverted && !home.is(topic.id));
    const holdings = new Holdings(context, tip, steps, true);
    const versions = standing.map(({ topic }) => topic);
    for (const { topic } of steps.filter(isMerge)) {
      const { commit } = topic;
      if (!commit || home.is(topic.id) || (await hasSheet(context.repo, branchNameOf(topic)))) {
        continue;
      }
      if ((await holdings.of(topic)).reverts.length === 0) versions.push({ ...topic, commit });
    }
    const from = [tip, ...versions.map(({ commit }) => commit)];
    return new BranchTopics(
      context,
      { ...home, tips: floor },
      standing,
      merges.flatMap(({ isReverted, topic }) => (isReverted ? topic.commit : [])),
      versions,
      await commitGraph(context.repo.git, { from, not: floor }),
    );
  }

  async takingOut(topics: readonly Topic[]): Promise<Taking> {
    const own = await Promise.all(topics.map((topic) => this.mergesOf(topic)));
    const merges = this.standing.filter((merge) => own.flat().includes(merge));
    const named = new Set([...topics.map(({ id }) => id), ...merges.map(({ topic }) => topic.id)]);
    const idle = topics.filter(
      ({ id }, index) => own[index]?.length === 0 && !this.sharing(merges).includes(id),
    );

    const others = new Set<string>();
    for (let going = merges, known = -1; known < others.size;) {
      known = others.size;
      for (const id of this.sharing(going)) if (!named.has(id)) others.add(id);
      going = [...merges, ...this.standing.filter(({ topic }) => others.has(topic.id))];
    }
    const staying = new Map(
      this.standing
        .toReversed()
        .flatMap(({ topic }) =>
          named.has(topic.id) || !this.graph.has(topic.commit) ? [] : [[topic.id, topic.commit]],
        ),
    );
    return { merges, others: [...others], idle, staying: [...staying.values()] };
  }

  /** The topics that have some commit which one of these merges brought. */
  private sharing(merges: readonly PastMerge[]): string[] {
    const { graph } = this;
    const brought = merges.map(({ commit, topic }) =>
      graph.reach([topic.commit], graph.reach(commit.parents.slice(0, 1)).placeSet),
    );
    return this.versions.flatMap(({ id, commit }) => {
      const own = graph.reach([commit]);
      return brought.some((commits) => commits.countIn(own) > 0) ? id : [];
    });
  }

  private async mergesOf(topic: Topic): Promise<PastMerge[]> {
    const { context, home } = this;
    const found: PastMerge[] = [];
    for (const merge of this.standing) {
      const { commit } = merge.topic;
      const isNamedIn = namesIn(merge.commit.subject).some((said) => isMentioned(topic, said));
      if (merge.topic.id !== topic.id && !isNamedIn && commit !== topic.commit) continue;
      // What has landed belongs to the default branch now, as does an older topic of that name.
      let hasLanded = false;
      for (const tip of home.tips) {
        hasLanded ||= await new Holdings(context, tip).hasChangeOf(merge.topic, commit);
      }
      if (!hasLanded) found.push(merge);
    }
    return found;
  }
}
