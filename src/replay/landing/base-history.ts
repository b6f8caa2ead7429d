// The base's history back to the oldest point that a topic forked from.
import type { CommitGraph } from '../../git/commit-graph.ts';
import { readCommit, timeOf } from '../../git/commit-object.ts';
import { commonAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, type Range, type RevertMention, revertMentions } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';

/** Where a topic builds on the base, and when its oldest commit was written. */
export type ForkInfo = Readonly<{ forks: readonly Oid[]; since: number }>;

// A change cannot land before it is written. These allow for wrong clocks, and for a change that was made twice.
const slack = 24 * 60 * 60;
const alwaysSearched = 1000;

export class BaseHistory {
  /** By place; children come before their parents. */
  private readonly parents: number[][];
  /** By place, a bit for every topic that already had that commit when it forked. */
  private readonly past: bigint[];
  private readonly mainLine = new Set<Oid>();
  /** The merges of side branches, with a bit for every topic that holds that branch and not the merge. */
  private readonly sideMerges: { id: Oid; topics: bigint }[] = [];
  private readonly carriers = new Map<Oid, Oid[]>();

  private constructor(
    readonly range: Range,
    readonly graph: CommitGraph,
    /** Of the base, and of the topics too. */
    readonly mentions: readonly RevertMention[],
    private readonly topics: readonly ForkInfo[],
  ) {
    const parents = (this.parents = Array.from({ length: graph.size }, (_, at) =>
      graph.parentsAt(at),
    ));
    const past = (this.past = new Array<bigint>(graph.size).fill(0n));
    const mark = (place: number, bits: bigint): void => {
      const known = past[place];
      if (known !== undefined && known !== bits) past[place] = known === 0n ? bits : known | bits;
    };
    for (const [topic, { forks }] of topics.entries()) {
      for (const id of forks) mark(graph.placeOf(id), 1n << BigInt(topic));
    }
    for (const [place, own] of parents.entries()) {
      for (const parent of own) mark(parent, past[place] ?? 0n);
    }
    for (let at = range.from[0]; at; at = graph.get(at)?.[0]) this.mainLine.add(at);

    const named = new Set(
      mentions.flatMap(({ targets }) => targets.map((id) => graph.placeOf(id))),
    );
    for (const [place, [, merged]] of parents.entries()) {
      if (merged === undefined) continue;
      // A topic may share only the first commits of a branch. That is costly to see, and matters only after a revert.
      const brought = named.has(place) ? this.broughtBy(graph.idAt(place)) : [];
      // What lies beyond the graph is an ancestor of every topic.
      const holders = [merged, ...brought].reduce((all, at) => all | (past[at] ?? -1n), 0n);
      const bits = holders & ~(past[place] ?? 0n);
      const id = bits === 0n ? undefined : graph.idAt(place);
      if (id && !this.isOnMainLine(this.parentsOf(id)[1] ?? '')) {
        this.sideMerges.push({ id, topics: bits });
      }
    }
  }

  static async load(
    repo: Repository,
    base: Oid,
    topics: readonly (ForkInfo & { commits: readonly { id: Oid }[] })[],
  ): Promise<BaseHistory> {
    const dated = await Promise.all(
      [...new Set(topics.flatMap(({ forks }) => forks))].map(async (id) => ({
        id,
        time: timeOf((await readCommit(repo, id)).committer),
      })),
    );
    const newestFirst = dated.sort((one, other) => other.time - one.time).map(({ id }) => id);
    // The oldest fork is mostly an ancestor of the others, and git is slow to confirm that for many.
    const oldest = newestFirst.at(-1) ?? base;
    const range = { from: [base], not: [oldest] };
    const from = [base, ...topics.flatMap(({ commits }) => commits[0]?.id ?? [])];
    const [graph, mentions] = await allEnded([
      commitGraph(repo.git, range, '--topo-order'),
      revertMentions(repo.git, { ...range, from }),
    ]);
    const history = new BaseHistory(range, graph, mentions, topics);
    const apart = history.notAbove(oldest, newestFirst);
    if (apart.length === 0) return history;

    const common = await commonAncestor(repo.git, [...apart, oldest]);
    const wider = { from: [base], not: common ? [common] : [] };
    const [whole, older] = await allEnded([
      commitGraph(repo.git, wider, '--topo-order'),
      revertMentions(repo.git, { ...wider, from: [oldest] }),
    ]);
    const all = new Map([...mentions, ...older].map((mention) => [mention.id, mention]));
    return new BaseHistory(wider, whole, [...all.values()], topics);
  }

  /** The plain commits that may be a copy of some topic's, or that speak of a revert, newest first. */
  suspects(): Oid[] {
    const { graph } = this;
    const related = this.topics.filter(({ forks }) => forks.length > 0);
    const since = Math.min(...related.map((topic) => topic.since));
    const named = new Set(this.mentions.map(({ id }) => graph.placeOf(id)));
    return this.parents.flatMap((parents, place) =>
      parents.length === 1 && (named.has(place) || this.isLateEnough(place, since))
        ? graph.idAt(place)
        : [],
    );
  }

  isOnMainLine(commit: Oid): boolean {
    return this.mainLine.has(commit);
  }

  parentsOf(commit: Oid): Oid[] {
    return this.graph.get(commit) ?? [];
  }

  /** Of these commits of the base, one that no other descends from. */
  newestOf(commits: readonly Oid[]): Oid {
    return commits.reduce(
      (one, other) => (this.mayFollow(other, one) ? other : one),
      commits[0] ?? '',
    );
  }

  /** False if `one` is `other`, or an ancestor of it. */
  mayFollow(one: Oid, other: Oid): boolean {
    const [first, second] = [this.graph.placeOf(one), this.graph.placeOf(other)];
    return first >= 0 && (second < 0 || first < second);
  }

  isInPastOf(topic: number, commit: Oid): boolean {
    return hasBit(this.past[this.graph.placeOf(commit)] ?? 0n, topic);
  }

  /** Whether the base gained this commit after that topic forked, and late enough to be a copy. */
  isNewTo(topic: number, commit: Oid): boolean {
    return (
      !this.isInPastOf(topic, commit) &&
      this.isLateEnough(this.graph.placeOf(commit), this.topics[topic]?.since ?? 0)
    );
  }

  /** The merges, new to that topic, of a side branch that it holds: its earlier parts, or what it is built on. */
  mergesBelow(topic: number): Oid[] {
    return this.sideMerges.filter(({ topics }) => hasBit(topics, topic)).map(({ id }) => id);
  }

  /** The merges that brought this commit in from the side; none if it is on the base's own line. */
  mergesOf(commit: Oid): Oid[] {
    const { graph, parents } = this;
    const known = this.isOnMainLine(commit) ? [] : this.carriers.get(commit);
    if (known) return known;
    const start = graph.placeOf(commit);
    const holds = new Uint8Array(graph.size);
    if (start >= 0) holds[start] = 1;
    const merges: Oid[] = [];
    for (let place = (start < 0 ? graph.size : start) - 1; place >= 0; place--) {
      const through = (parents[place] ?? []).findIndex((parent, index) =>
        parent >= 0
          ? holds[parent]
          : start < 0 && this.parentsOf(graph.idAt(place))[index] === commit,
      );
      if (through >= 0) holds[place] = 1;
      if (through > 0) merges.push(graph.idAt(place));
    }
    this.carriers.set(commit, merges);
    return merges;
  }

  /** Their places, with -1 if they may go on beyond the graph. */
  private broughtBy(merge: Oid): number[] {
    const [first = '', ...merged] = this.parentsOf(merge);
    const { places } = this.graph.reach(merged, this.graph.reach([first]).placeSet);
    return places.flatMap((place) => (this.parents[place]?.includes(-1) ? [place, -1] : place));
  }

  private isLateEnough(place: number, since: number): boolean {
    return place < alwaysSearched || this.graph.timeAt(place) >= since - slack;
  }

  /** Those of the commits that do not descend from `oldest`, where the graph ends. */
  private notAbove(oldest: Oid, commits: readonly Oid[]): Oid[] {
    const { graph, parents } = this;
    const isAbove = new Uint8Array(graph.size);
    for (let place = graph.size - 1; place >= 0; place--) {
      const reaches = (parent: number): unknown =>
        parent >= 0 ? isAbove[parent] : this.parentsOf(graph.idAt(place)).includes(oldest);
      isAbove[place] = Number(parents[place]?.some(reaches));
    }
    return commits.filter((id) => id !== oldest && !isAbove[graph.placeOf(id)]);
  }
}

function hasBit(bits: bigint, index: number): boolean {
  return ((bits >> BigInt(index)) & 1n) === 1n;
}
