// The base's history back to the oldest point that a topic forked from.
import { readCommit, timeOf } from '../../git/commit-object.ts';
import { commonAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';

export class BaseHistory {
  /** For each commit, a bit for every topic that already had it when it forked. */
  private readonly pastOf = new Map<Oid, bigint>();

  private constructor(
    private readonly graph: ReadonlyMap<Oid, Oid[]>,
    forks: readonly Oid[][],
  ) {
    const mark = (id: Oid, bits: bigint): unknown =>
      this.pastOf.set(id, (this.pastOf.get(id) ?? 0n) | bits);
    for (const [topic, ids] of forks.entries()) for (const id of ids) mark(id, 1n << BigInt(topic));
    for (const [id, parents] of graph) {
      for (const parent of parents) mark(parent, this.pastOf.get(id) ?? 0n);
    }
  }

  /** `forks` has, for each topic, the commits of the base that it builds on. */
  static async load(repo: Repository, base: Oid, forks: readonly Oid[][]): Promise<BaseHistory> {
    const distinct = [...new Set(forks.flat())];
    const dated = await Promise.all(
      distinct.map(async (id) => ({ id, time: timeOf((await readCommit(repo, id)).committer) })),
    );
    // Git takes them pair by pair, so with the newest first it walks far back only once.
    const newestFirst = dated.sort((one, other) => other.time - one.time).map(({ id }) => id);
    const oldest = distinct.length > 0 ? await commonAncestor(repo.git, newestFirst) : base;
    return new BaseHistory(
      await commitGraph(repo.git, { from: [base], not: oldest ? [oldest] : [] }, '--topo-order'),
      forks,
    );
  }

  get patches(): Oid[] {
    return [...this.graph].filter(([, parents]) => parents.length === 1).map(([id]) => id);
  }

  /** Of these commits of the base, one that no other descends from. */
  newestOf(commits: readonly Oid[]): Oid {
    return (
      (commits.length > 1
        ? [...this.graph.keys()].find((id) => commits.includes(id))
        : undefined) ??
      commits[0] ??
      ''
    );
  }

  /** Whether the base gained this commit after that topic forked. */
  isNewTo(topic: number, commit: Oid): boolean {
    return (((this.pastOf.get(commit) ?? 0n) >> BigInt(topic)) & 1n) === 0n;
  }
}
