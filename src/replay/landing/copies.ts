// Finds the commits of topics that the base has under other ids: one by one, or several squashed.
// A likeness of lines only makes a suspect. What proves it is a trial merge that adds nothing.
import { treeOf } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { reachable } from '../../git/rev-list.ts';
import { writeTree } from '../../git/tree-object.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import { TreeMerger } from '../backends/tree-merger.ts';
import type { BaseChanges, Span } from './base-changes.ts';
import type { BaseHistory } from './base-history.ts';
import type { Reverts } from './reverts.ts';

/** A commit that has landed, with all that is below it. */
export interface Copy {
  by: 'rebase' | 'squash';
  /** The commit of the base that completed it. */
  as: Oid;
}

export interface Search {
  repo: Repository;
  history: BaseHistory;
  changes: BaseChanges;
  reverts: Reverts;
  /** Whether the base gained `suspect` after some topic that has `commit` forked. */
  isNew: (commit: Oid, suspect: Oid) => boolean;
}

/** Further up a topic, only its tip is looked for as a squash. */
const maxSquashed = 250;
/** Above many merges, the change since the start is large, and hardly one that anybody squashes. */
const mergeWeight = 50;

export class CopyFinder {
  readonly landed = new Map<Oid, Copy>();
  /** For each commit whose own change the base has: the commit that makes it there. */
  readonly twins = new Map<Oid, Oid>();
  private readonly graph: Map<Oid, readonly Oid[]>;
  private merger: TreeMerger | undefined;

  /** `commits` are those of the `tips` that the base lacks, parents first. */
  constructor(
    private readonly search: Search,
    private readonly commits: readonly CommitSummary[],
    private readonly tips: readonly Oid[],
  ) {
    this.graph = new Map(commits.map(({ id, parents }) => [id, parents]));
  }

  async run(): Promise<void> {
    try {
      await allEnded([this.findTwins(), this.search.changes.loadPaths(this.openSpans())]);
      // A topic on top of a squashed one is squashed without it, so each find opens a new search.
      const tried = new Set<Span>();
      do await this.findRebased();
      while (await this.findSquashed(tried));
    } finally {
      await this.merger?.close();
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
    const takers = new Map<Oid, Oid[]>();
    for (const {
      id,
      parents: [parent],
    } of plain) {
      // A topic may take back a change of its own.
      const isOwn = (revert: Oid): boolean =>
        [...alike].some(([other, ids]) => ids.includes(revert) && isAbove(other, id));
      for (const suspect of alike.get(id)?.toReversed() ?? []) {
        const isTaken = takers.get(suspect)?.some((other) => isAbove(id, other));
        if (
          isTaken ||
          !undone.get(suspect)?.every(isOwn) ||
          !(changes.haveSameResult(id, suspect) || (await this.addsNothing(parent, id, suspect)))
        ) {
          continue;
        }
        this.twins.set(id, suspect);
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
    for (const [span, suspects] of alike) {
      const [commit = '', start] = span.split(' ');
      for (const suspect of suspects.filter((id) => undone.get(id)?.length === 0)) {
        if (
          changes.haveSameResult(span, suspect) ||
          (await this.addsNothing(start, commit, suspect))
        ) {
          this.landed.set(commit, { by: 'squash', as: suspect });
        }
      }
    }
    return this.landed.size > known;
  }

  /** Each commit that has not landed and stands on others that have not, with where those start. */
  private openSpans(): Span[] {
    const open = new Map<Oid, { start: Oid; size: number }>();
    for (const { id, parents } of this.commits.filter((each) => !this.landed.has(each.id))) {
      const below = parents.map((parent) => open.get(parent) ?? { start: parent, size: 0 });
      const starts = below.map(({ start }) => start).filter(Boolean);
      open.set(id, {
        start: this.latestOf(starts),
        size: below.reduce((sum, { size }) => sum + size, parents.length > 1 ? mergeWeight : 1),
      });
    }
    return [...open]
      .filter(
        ([id, { start, size }]) =>
          start && size > 1 && (size <= maxSquashed || this.tips.includes(id)),
      )
      .map(([id, { start }]) => `${id} ${start}`);
  }

  /** A commit that has landed stands in the base where its copy does. */
  private latestOf(starts: readonly Oid[]): Oid {
    const places = starts.map((start) => this.landed.get(start)?.as ?? start);
    return starts[places.indexOf(this.search.history.newestOf(places))] ?? '';
  }

  /** An empty commit, or a merge that holds nothing but its two sides. */
  private async hasNoChange({
    id,
    tree,
    parents: [first = '', second, third],
  }: CommitSummary): Promise<boolean> {
    if (!second) return this.search.changes.isEmpty(id);
    const merged = await (
      await this.openMerger()
    ).merge(first, second, ['--allow-unrelated-histories']);
    return !third && merged.clean && merged.tree === tree;
  }

  /** Whether `suspect` has the change from `start` to `commit`. */
  private async addsNothing(start: Oid | undefined, commit: Oid, suspect: Oid): Promise<boolean> {
    const { repo } = this.search;
    const [before, tree] = [
      start ? await treeOf(repo, start) : await writeTree(repo),
      await treeOf(repo, suspect),
    ];
    const merged = await (
      await this.openMerger()
    ).mergeTrees(before, tree, await treeOf(repo, commit));
    return merged.clean && merged.tree === tree;
  }

  private async openMerger(): Promise<TreeMerger> {
    const { repo, history } = this.search;
    // These merges are all over history, and each change of attributes would cost a new process.
    return (this.merger ??= await TreeMerger.open(
      repo,
      await treeOf(repo, history.range.from[0] ?? ''),
    ));
  }
}
