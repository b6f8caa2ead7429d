// The base's history back to the oldest point that a topic forked from.
import { readCommit, timeOf } from '../../git/commit-object.ts';
import { commonAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, type Range } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';

export class BaseHistory {
  /** For each commit, a bit for every topic that already had it when it forked. */
  private readonly pastOf = new Map<Oid, bigint>();
  /** Children come before their parents. */
  private readonly places: Map<Oid, number>;
  private readonly mainLine = new Set<Oid>();
  private readonly merges: Oid[];

  private constructor(
    readonly range: Range,
    private readonly graph: ReadonlyMap<Oid, Oid[]>,
    forks: readonly Oid[][],
  ) {
    const mark = (id: Oid, bits: bigint): unknown =>
      this.pastOf.set(id, (this.pastOf.get(id) ?? 0n) | bits);
    for (const [topic, ids] of forks.entries()) for (const id of ids) mark(id, 1n << BigInt(topic));
    for (const [id, parents] of graph) {
      for (const parent of parents) mark(parent, this.pastOf.get(id) ?? 0n);
    }
    this.merges = [...graph].filter(([, parents]) => parents.length > 1).map(([id]) => id);
    this.places = new Map([...graph.keys()].map((id, place) => [id, place]));
    for (let at = range.from[0]; at; at = graph.get(at)?.[0]) this.mainLine.add(at);
  }

  /** `forks` has, for each topic, the commits of the base that it builds on. */
  static async load(repo: Repository, base: Oid, forks: readonly Oid[][]): Promise<BaseHistory> {
    const distinct = [...new Set(forks.flat())];
    const dated = await Promise.all(
      distinct.map(async (id) => ({ id, time: timeOf((await readCommit(repo, id)).committer) })),
    );
    // Git takes them pair by pair, so with the newest first it walks far back only once.
    const newestFirst = dated.sort((one, other) => other.time - one.time).map(({ id }) => id);
    const oldest = await commonAncestor(repo.git, newestFirst);
    const range = { from: [base], not: oldest ? [oldest] : [] };
    return new BaseHistory(range, await commitGraph(repo.git, range, '--topo-order'), forks);
  }

  get patches(): Oid[] {
    return [...this.graph].filter(([, parents]) => parents.length === 1).map(([id]) => id);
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
    return (this.places.get(one) ?? Infinity) < (this.places.get(other) ?? Infinity);
  }

  /** Whether the base gained this commit after that topic forked. */
  isNewTo(topic: number, commit: Oid): boolean {
    return (((this.pastOf.get(commit) ?? 0n) >> BigInt(topic)) & 1n) === 0n;
  }

  /** The merges, new to that topic, of a side branch that it holds: its earlier parts, or what it is built on. */
  mergesBelow(topic: number): Oid[] {
    return this.merges.filter((id) => {
      const [, merged = ''] = this.parentsOf(id);
      // What lies beyond the graph is an ancestor of every topic.
      const isHeld = !this.graph.has(merged) || !this.isNewTo(topic, merged);
      return isHeld && !this.mainLine.has(merged) && this.isNewTo(topic, id);
    });
  }

  /** The merges that brought this commit in from the side; none if it is on the base's own line. */
  mergesOf(commit: Oid): Oid[] {
    if (this.mainLine.has(commit)) return [];
    const holders = new Set([commit]);
    const merges: Oid[] = [];
    for (const [id, parents] of [...this.graph].slice(0, this.places.get(commit)).reverse()) {
      if (!parents.some((parent) => holders.has(parent))) continue;
      holders.add(id);
      if (!holders.has(parents[0] ?? '')) merges.push(id);
    }
    return merges;
  }
}
