// Which topic is built on which version of which. A commit belongs to the topic with the lowest
// version that has it or, of versions that only share it, to the one that was known first.

import type { Context } from '../../context.ts';
import type { CommitGraph, CommitSet } from '../../git/commit-graph.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { MergeStep } from '../../model/step.ts';
import { branchNameOf, type Topic, topicWithId } from '../../model/topic.ts';
import { allEnded } from '../../problem.ts';
import { hasSheet } from '../../store/sheets.ts';
import { graphAbove } from '../../store/walks.ts';
import { readHome } from './default-branch.ts';
import { Holdings } from './holdings.ts';
import { branchTipsOf, readVersions, type Version } from './versions.ts';

/** A topic at the commit that goes in. */
export type MergedTopic = Readonly<{ step: MergeStep; commit: Oid }>;

/** Commits of `owner` that `carrier` is the first to bring, though no step asks for them. */
export interface Strangers {
  readonly carrier: MergeStep;
  readonly owner: string;
  /** Newest first. */
  readonly commits: readonly Oid[];
  /** Whether that topic's branch still has them, was re-rolled without them, or is gone. */
  readonly branch: 'has them' | 're-rolled' | 'gone';
}

/**
 * `merged` are the steps that go in, and `others` the topics of the sheet that they come from, each in order.
 * What `base` or the default branch has, under any id, is nobody's.
 */
export async function findStrangers(
  context: Context,
  base: Oid,
  merged: readonly MergedTopic[],
  others: readonly Topic[],
): Promise<Strangers[]> {
  const { repo } = context;
  const carriers: MergedTopic[] = [];
  // To merge an integration branch is to ask for all that it has.
  for (const each of merged) {
    if (!(await hasSheet(repo, branchNameOf(each.step.topic)))) carriers.push(each);
  }
  const topics = [
    ...others,
    ...merged.map(({ step }) => step.topic).filter((topic) => !others.includes(topic)),
  ];
  const [home, versions] = await allEnded([readHome(context), liveVersions(context, topics)]);
  const wanted = new Set(merged.map(({ step, commit }) => `${step.topic.id} ${commit}`));
  const isAsked = ({ topic, commit }: Version): boolean => wanted.has(`${topic} ${commit}`);
  if (carriers.length === 0 || versions.every(isAsked)) return [];

  const commits = [...merged, ...versions].map(({ commit }) => commit);
  const upstream = home.tips.filter((tip) => tip !== base);
  const graph = await (upstream.length > 0
    ? commitGraph(repo.git, { from: commits, not: [base, ...upstream] }, '--topo-order')
    : graphAbove(repo, commits, base));
  const owners = ownersIn(
    graph,
    versions.filter(({ topic }) => !home.is(topic)),
  );
  const asked = new Map<string, CommitSet>();
  const askedOf = (owner: string): CommitSet => {
    const own =
      asked.get(owner) ??
      graph.reach(merged.flatMap(({ step, commit }) => (step.topic.id === owner ? commit : [])));
    asked.set(owner, own);
    return own;
  };

  const found: Strangers[] = [];
  const seen = new Set(
    graph.reach(merged.filter((each) => !carriers.includes(each)).map(({ commit }) => commit))
      .places,
  );
  for (const { step, commit } of carriers) {
    const byOwner = new Map<string, Oid[]>();
    for (const id of graph.reach([commit], seen).list()) {
      const place = graph.placeOf(id);
      const owner = owners[place];
      seen.add(place);
      if (!owner || owner === step.topic.id || askedOf(owner).has(id)) continue;
      const ids = byOwner.get(owner) ?? [];
      ids.push(id);
      byOwner.set(owner, ids);
    }
    for (const [owner, all] of byOwner) {
      const own = await withoutLanded(context, [base, ...upstream], { step, commit }, all);
      const tips = versions.flatMap((each) =>
        each.topic === owner && each.isTip ? each.commit : [],
      );
      const current = graph.reach(tips);
      const branch =
        tips.length === 0 ? 'gone' : own.every((id) => current.has(id)) ? 'has them' : 're-rolled';
      if (own.length > 0) found.push({ carrier: step, owner, commits: own, branch });
    }
  }
  return found;
}

/** The topics below one, lowest first, and the commits that are its own. */
export type Stack = Readonly<{ below: readonly string[]; own: ReadonlySet<Oid> }>;

/** For each of the topics that is built on another, or has partly `landed`. What `base` has is nobody's. */
export async function findStacks(
  context: Context,
  base: Oid,
  landed: ReadonlyMap<Topic, readonly Oid[]>,
): Promise<Map<Topic, Stack>> {
  const topics = [...landed.keys()];
  const [home, versions] = await allEnded([readHome(context), liveVersions(context, topics)]);
  const commits = [...topics, ...versions].flatMap(({ commit }) => commit ?? []);
  const graph = await graphAbove(context.repo, commits, base);
  const owners = ownersIn(graph, versions);
  const stacks = new Map<Topic, Stack>();
  for (const topic of topics) {
    const places = graph.reach([topic.commit ?? '']).places.toSorted((one, other) => other - one);
    const isOwn = (place: number): boolean => (owners[place] ?? topic.id) === topic.id;
    const others = new Set(places.flatMap((place) => (isOwn(place) ? [] : (owners[place] ?? []))));
    // Two names for one commit are not built on each other.
    if (!isOwn(graph.placeOf(topic.commit ?? ''))) continue;
    const done = graph.reach(landed.get(topic) ?? []);
    if (others.size + done.size === 0) continue;
    const ids = places.filter(isOwn).map((place) => graph.idAt(place));
    const own = new Set(ids.filter((id) => !done.has(id)));
    stacks.set(topic, { below: [...others].filter((id) => !home.is(id)), own });
  }
  return stacks;
}

/** A topic that is in no build and has no branch any more has left its commits to those that took them over. */
async function liveVersions(context: Context, topics: readonly Topic[]): Promise<Version[]> {
  const recorded = await readVersions(context, []);
  const live = new Set([
    ...topics.map(({ id }) => id),
    ...recorded.flatMap(({ topic, isInUse }) => (isInUse ? topic : [])),
  ]);
  const absent: Topic[] = [];
  for (const id of new Set(recorded.map(({ topic }) => topic))) {
    if (topics.some((topic) => topic.id === id)) continue;
    const commit = (await branchTipsOf(context.repo, { rev: id })).at(-1) ?? null;
    if (commit) live.add(id);
    absent.push(topicWithId(id, commit));
  }
  return (await readVersions(context, [...topics, ...absent])).filter(({ topic }) =>
    live.has(topic),
  );
}

/** The topic of each commit, by its place. */
function ownersIn(graph: CommitGraph, versions: readonly Version[]): (string | undefined)[] {
  // A commit that two topics have had as their tip is that of the one which still has it, as after a split.
  const stillHas = ({ topic, commit }: Version): boolean =>
    graph
      .reach(versions.flatMap((each) => (each.topic === topic && each.isTip ? each.commit : [])))
      .has(commit);
  const isShared = (version: Version): boolean =>
    versions.some(({ topic, commit }) => commit === version.commit && topic !== version.topic);
  const givenUp = versions.filter(
    (version) => !version.isTip && isShared(version) && !stillHas(version),
  );
  const tips = new Map(
    [...givenUp, ...versions.toReversed().filter((version) => !givenUp.includes(version))].map(
      ({ topic, commit }) => [graph.placeOf(commit), topic],
    ),
  );
  const owners = new Array<string | undefined>(graph.size);
  const taken = { has: (place: number) => owners[place] !== undefined };
  for (const { commit } of versions) {
    const inner = graph.reach([commit], taken).places.filter((place) => tips.has(place));
    for (const tip of inner.sort((one, other) => other - one)) {
      const owner = tips.get(tip);
      for (const place of graph.reach([graph.idAt(tip)], taken).places) owners[place] = owner;
    }
  }
  return owners;
}

async function withoutLanded(
  context: Context,
  holders: readonly Oid[],
  { step, commit }: MergedTopic,
  commits: Oid[],
): Promise<Oid[]> {
  const landed: Oid[] = [];
  for (const holder of holders) {
    landed.push(...(await new Holdings(context, holder).of(step.topic, commit)).landed);
  }
  if (landed.length === 0) return commits;
  const open = await commitGraph(context.repo.git, { from: commits, not: landed });
  return commits.filter((id) => open.has(id));
}
