// Finds the commits of topics that the base has under other ids: one by one, or several squashed.
// A likeness of lines only makes a suspect. What proves it is a trial merge that adds nothing.
import type { Repository } from '../../git/repository.ts';
import { reachable } from '../../git/rev-list.ts';
import type { UndoneCopy } from '../../model/landing.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import type { BaseChanges, Span } from './base-changes.ts';
import type { BaseHistory } from './base-history.ts';
import type { Reverts } from './reverts.ts';
import { squashSpans } from './squash-spans.ts';
import { LandingTrials } from './trials.ts';

/** A commit that has landed, with all that is below it. */
export interface Copy {
  by: 'rebase' | 'squash';
  /** The commit of the base that completed it. */
  as: Oid;
}

export interface SearchTools {
  repo: Repository;
  base: Oid;
  history: BaseHistory;
  changes: BaseChanges;
  reverts: Reverts;
  /** Whether the base gained `suspect` after some topic that has `commit` forked. */
  isNew: (commit: Oid, suspect: Oid) => boolean;
}

export class CopyFinder {
  readonly landed = new Map<Oid, Copy>();
  /** For each commit whose own change the base has: the commit that makes it there. */
  readonly twins = new Map<Oid, Oid>();
  /** For each commit that had landed in some such way: the commits that took that back. */
  readonly undone = new Map<Oid, UndoneCopy[]>();
  private readonly graph: Map<Oid, readonly Oid[]>;
  private readonly trials: LandingTrials;

  /** `commits` are those of the `tips` that the base lacks, parents first. */
  constructor(
    private readonly search: SearchTools,
    private readonly commits: readonly CommitSummary[],
    private readonly tips: readonly Oid[],
  ) {
    this.graph = new Map(commits.map(({ id, parents }) => [id, parents]));
    this.trials = new LandingTrials(search.repo, search.base);
  }

  async run(): Promise<void> {
    try {
      await allEnded([this.findTwins(), this.search.changes.loadPaths(this.openSpans())]);
      // A topic on top of a squashed one is squashed without it, so each find opens a new search.
      const tried = new Set<Span>();
      do await this.findRebased();
      while (await this.findSquashed(tried));
    } finally {
      await this.trials.close();
    }
  }

  noteUndone(undid: Oid, copy: Oid, reverts: readonly Oid[], isSingle?: boolean): void {
    if (reverts.length > 0) {
      this.undone.set(
        undid,
        reverts.map((commit) => ({ commit, undid, copy, isSingle })),
      );
    }
  }

  private async findTwins(): Promise<void> {
    const { changes, reverts, isNew } = this.search;
    const plain = this.commits.filter(({ parents }) => parents.length <= 1);
    const alike = await changes.find(
      plain.map(({ id }) => id),
      'same',
      isNew,
    );
    const undone = await reverts.takingOut([...alike.values()].flat());
    const isAbove = (upper: Oid, lower: Oid): boolean => reachable(this.graph, [upper]).has(lower);
    const lines = { get: (id: Oid) => this.graph.get(id)?.slice(0, 1) };
    const takers = new Map<Oid, Oid[]>();
    for (const {
      id,
      parents: [parent],
    } of plain) {
      // A topic may take back a change of its own. A revert on a branch that has merged it is not that.
      const isOwn = (revert: Oid): boolean =>
        [...alike].some(
          ([other, ids]) => ids.includes(revert) && reachable(lines, [other]).has(id),
        );
      for (const suspect of alike.get(id)?.toReversed() ?? []) {
        const isTaken = takers.get(suspect)?.some((other) => isAbove(id, other));
        const against = undone.get(suspect)?.filter((revert) => !isOwn(revert)) ?? [];
        this.noteUndone(id, suspect, against, this.graph.has(parent ?? '') || undefined);
        if (
          isTaken ||
          against.length > 0 ||
          !(
            changes.haveSameResult(id, suspect) ||
            (await this.trials.addsNothing(parent, id, suspect))
          )
        ) {
          continue;
        }
        this.twins.set(id, suspect);
        this.undone.delete(id);
        takers.set(suspect, [...(takers.get(suspect) ?? []), id]);
        break;
      }
    }
  }

  private async findRebased(): Promise<void> {
    const { landed, search } = this;
    for (const commit of this.commits.filter(({ id }) => !landed.has(id))) {
      const own = commit.parents.filter((parent) => this.graph.has(parent));
      if (!own.every((parent) => landed.has(parent))) continue;
      const twin = this.twins.get(commit.id);
      if (!twin && (own.length === 0 || !(await this.hasNoChange(commit)))) continue;
      const copies = own.flatMap((parent) => landed.get(parent) ?? []);
      const by = twin ? 'rebase' : (copies[0]?.by ?? 'rebase');
      landed.set(commit.id, {
        by,
        as: search.history.newestOf([twin ?? [], copies.map(({ as }) => as)].flat()),
      });
    }
  }

  /** Says whether it found any. */
  private async findSquashed(tried: Set<Span>): Promise<boolean> {
    const { changes, reverts, isNew } = this.search;
    const spans = this.openSpans().filter((span) => !tried.has(span));
    for (const span of spans) tried.add(span);
    const alike = await changes.find(spans, 'same', isNew);
    const undone = await reverts.takingOut([...alike.values()].flat());
    const known = this.landed.size;
    // Commits that cancel each other out, on top of what has landed, leave nothing to find.
    for (const [commit = '', start = ''] of spans
      .filter((span) => changes.isEmpty(span))
      .map((span) => span.split(' '))) {
      const copy = this.landed.get(start);
      if (copy && this.isLine(start, commit)) this.landed.set(commit, { ...copy, by: 'squash' });
    }
    for (const [span, suspects] of alike) {
      const [commit = '', start] = span.split(' ');
      for (const suspect of suspects) this.noteUndone(commit, suspect, undone.get(suspect) ?? []);
      for (const suspect of suspects.filter((id) => undone.get(id)?.length === 0)) {
        if (
          changes.haveSameResult(span, suspect) ||
          (await this.trials.addsNothing(start, commit, suspect))
        ) {
          this.landed.set(commit, { by: 'squash', as: suspect });
        }
      }
    }
    return this.landed.size > known;
  }

  private openSpans(): Span[] {
    const open = this.commits.filter(({ id }) => !this.landed.has(id));
    return squashSpans(open, this.tips, (starts) => this.latestOf(starts));
  }

  /** Whether no merge lies between the two, which could have dropped what it merged. */
  private isLine(start: Oid, commit: Oid): boolean {
    const [parent, second] = this.graph.get(commit) ?? [];
    return commit === start || (parent !== undefined && !second && this.isLine(start, parent));
  }

  /** A commit that has landed stands in the base where its copy does. */
  private latestOf(starts: readonly Oid[]): Oid {
    const places = starts.map((start) => this.landed.get(start)?.as ?? start);
    return starts[places.indexOf(this.search.history.newestOf(places))] ?? '';
  }

  /** An empty commit, or a merge that holds nothing but its two sides. */
  private async hasNoChange(commit: CommitSummary): Promise<boolean> {
    return commit.parents[1]
      ? this.trials.isPlainMerge(commit)
      : this.search.changes.isEmpty(commit.id);
  }
}
