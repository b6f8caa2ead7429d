// Which commits of the base were taken back. A revert is known by its message, or by making the very
// opposite change; and it does not count once it has been reverted itself.
import { saysItReverts } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { BaseChanges, Span } from './base-changes.ts';
import type { BaseHistory } from './base-history.ts';

export class Reverts {
  constructor(
    private readonly history: BaseHistory,
    private readonly changes: BaseChanges,
  ) {}

  /** The commits whose message says that they revert this one. */
  naming(commit: Oid): Oid[] {
    return this.history.mentions
      .filter((mention) => saysItReverts(mention, commit))
      .map(({ id }) => id);
  }

  /** For each of these commits of the base, the reverts of it that stand. */
  async of(commits: readonly Oid[]): Promise<Map<Oid, Oid[]>> {
    const { history } = this;
    if (commits.length === 0) return new Map();
    const spanOf = (id: Oid): Span =>
      [id, ...(history.parentsOf(id).length > 1 ? history.parentsOf(id).slice(0, 1) : [])].join(
        ' ',
      );
    const opposite = await this.changes.find(
      [...new Set(commits)].map(spanOf),
      'inverse',
      (id, suspect) => history.mayFollow(suspect, id),
    );
    const candidates = commits.map((id): [Oid, Oid[]] => [
      id,
      [
        ...new Set([
          ...this.naming(id).filter((each) => history.mayFollow(each, id)),
          ...(opposite.get(spanOf(id)) ?? []),
        ]),
      ],
    ]);
    const standing = await this.standing(candidates.flatMap(([, ids]) => ids));
    return new Map(candidates.map(([id, ids]) => [id, ids.filter((each) => standing.has(each))]));
  }

  /** Like `of`, but a commit also goes with a merge that brought it. */
  async takingOut(commits: readonly Oid[]): Promise<Map<Oid, Oid[]>> {
    const carriers = new Map(commits.map((id) => [id, [id, ...this.history.mergesOf(id)]]));
    const reverts = await this.of([...new Set([...carriers.values()].flat())]);
    return new Map(
      [...carriers].map(([id, ids]) => [id, ids.flatMap((each) => reverts.get(each) ?? [])]),
    );
  }

  /** Those of these commits of the base that are not reverted. */
  async standing(commits: readonly Oid[]): Promise<Set<Oid>> {
    const reverts = await this.of(commits);
    return new Set(commits.filter((id) => reverts.get(id)?.length === 0));
  }
}
