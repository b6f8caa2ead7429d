// What a commit holds of a topic: all of it, some of its commits, a revert, or nothing. The rebuild,
// the status, pruning, fixups and the check before a push all ask here, so they cannot disagree.
//
// search.ts looks for one tip in the commit's history. This file adds what only the other versions of
// the topic show, and the topics and builds that stand on it. A wrong "landed" loses work, so every
// doubt goes the other way.

import type { Context } from '../../context.ts';
import { readCommit } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { type Landing, nothingLanded, type Revert } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type Line } from '../../model/step.ts';
import type { Topic } from '../../model/topic.ts';
import { allEnded } from '../../problem.ts';
import { asPartOf, type Copies, findCopies, type FoundBy } from './copied-versions.ts';
import { type Home, newestOnLine, readHome } from './default-branch.ts';
import { tookEffect } from './merged-reverts.ts';
import { withRevertsOfRebased } from './rebased-reverts.ts';
import { isRerollOf, resemblesLanded } from './resemblance.ts';
import { Search } from './search.ts';
import { hasChange, leftAlone } from './trials.ts';
import { readVersions, type Version } from './versions.ts';

export class Holdings {
  private readonly topics: Topic[];
  private readonly announced: Set<string>;
  private opened: Promise<{ search: Search; home: Home; versions: Version[] }> | undefined;
  private copies: Promise<Copies> | undefined;
  private merged: Promise<Oid[]> | undefined;
  private readonly others = new Map<Oid, Holdings>();
  private readonly known = new Map<string, Promise<Landing>>();

  /** `lines` have the topics that will be asked about, which are looked for together. */
  constructor(
    private readonly context: Context,
    readonly holder: Oid,
    lines: readonly (Line | Topic)[] = [],
    /** The holder has topics of its own, and takes the default branch in by merging it. */
    private readonly isAppendOnly = false,
  ) {
    this.topics = lines.flatMap((line) =>
      'kind' in line ? (isMerge(line) && line.origin !== 'prelude' ? line.topic : []) : line,
    );
    this.announced = new Set(this.topics.map(({ id, commit }) => `${id} ${commit ?? ''}`));
  }

  /** `commit` is the version that is asked about. */
  of(topic: Topic, commit = topic.commit): Promise<Landing> {
    if (!commit) return Promise.resolve(nothingLanded);
    const key = `${topic.id} ${commit}`;
    const holding = this.known.get(key) ?? this.find(topic, commit);
    this.known.set(key, holding);
    return holding;
  }

  async hasLanded(topic: Topic, commit = topic.commit): Promise<boolean> {
    return (await this.of(topic, commit)).by !== undefined;
  }

  /** For a version that has not landed as far as we can tell: whether there are signs that it has. */
  mayHaveLanded(topic: Topic, commit: Oid): Promise<boolean> {
    return resemblesLanded(this.context.repo, this.holder, topic, commit);
  }

  /** Whether it has landed, or a merge of it would change nothing, as after a squash with a commit that we never saw. */
  async hasChangeOf(topic: Topic, commit: Oid): Promise<boolean> {
    return (
      (await this.hasLanded(topic, commit)) || hasChange(this.context.repo, this.holder, commit)
    );
  }

  /** The topic that this commit was first a version of. */
  async topicAt(commit: Oid): Promise<string | undefined> {
    return (await this.open()).versions.find((version) => version.commit === commit)?.topic;
  }

  private open(): Promise<{ search: Search; home: Home; versions: Version[] }> {
    const { context, holder, topics } = this;
    return (this.opened ??= allEnded([readHome(context), readVersions(context, topics)]).then(
      ([home, versions]) => ({
        search: new Search(context.repo, holder, home.tips),
        home,
        versions,
      }),
    ));
  }

  private async find(topic: Topic, commit: Oid): Promise<Landing> {
    const { graph, landed, undone } = await this.copiesWith(topic, commit);
    const { search, home } = await this.open();
    const found = await search.of(commit);
    // The default branch is no topic that can be reverted: what it has lost is gone on purpose.
    if (home.is(topic.id) && !topic.from) {
      const isHeld =
        found.by === 'merge' ||
        (found.reverts.length > 0 &&
          (await isAncestor(this.context.repo.git, commit, this.holder)));
      return { ...nothingLanded, by: isHeld ? 'merge' : undefined };
    }
    const own = this.isAppendOnly
      ? await withRevertsOfRebased(this.context.repo, this.holder, await this.open(), topic, commit)
      : found.reverts;
    const reverts: Revert[] = [];
    for (const revert of [...own, ...(await this.revertsFromHome(topic, commit, found))]) {
      if (found.reverts.includes(revert) || !(await this.spares(revert))) reverts.push(revert);
    }
    if (reverts.length > 0) return { ...found, by: undefined, reverts };
    const isIn = found.by === 'merge' || landed.has(graph.placeOf(commit));
    if (found.by && isIn && found.named.length === 0) return found;

    const undoneCopies = [
      ...found.undoneCopies,
      ...(undone.length > 0
        ? undone.flatMap(asPartOf(graph.reach([commit]), { graph, landed }))
        : []),
    ];
    if (found.named.length > 0) return { ...found, by: undefined, landed: [], undoneCopies };
    const by =
      landed.get(graph.placeOf(commit)) ??
      (await this.replacedBy(topic, commit)) ??
      (await this.cameFromHome(topic, commit, undoneCopies));
    if (by) return { ...found, by, landed: [commit] };
    const held =
      landed.size > 0 ? graph.reach([commit]).places.filter((place) => landed.has(place)) : [];
    return { ...found, by: undefined, landed: graph.headsAmong(held), undoneCopies };
  }

  /** What was reverted may have had this version and taken nothing from it, or its lines may have come back unseen. */
  private async spares({ commit, undid }: Revert): Promise<boolean> {
    const { repo } = this.context;
    const [home = this.holder] = (await this.open()).home.tips;
    const [before = commit] = (await readCommit(repo, commit)).parents;
    const fork = (await newestOnLine(repo.git, home, undid)) ?? undid;
    if (fork === undid) return false;
    return (
      (await leftAlone(repo, [before, commit], [fork, undid])) ||
      hasChange(repo, this.holder, undid, fork)
    );
  }

  /** A version that was not announced joins the others. */
  private async copiesWith(topic: Topic, commit: Oid): Promise<Copies> {
    if (!this.announced.has(`${topic.id} ${commit}`)) {
      this.announced.add(`${topic.id} ${commit}`);
      this.topics.push({ ...topic, commit });
      [this.opened, this.copies] = [undefined, undefined];
    }
    const { context, holder, topics } = this;
    return (this.copies ??= this.open().then(({ search, home, versions }) =>
      findCopies(context.repo, holder, topics, {
        search,
        // The default branch is built on all that has ever landed, and on its reverts.
        versions: versions.filter(({ topic }) => !home.is(topic)),
        forgeMerge: (each) => this.forgeMerge(each),
      }),
    ));
  }

  /** A request that was changed as it was merged is not found by its lines, but its forge names the commit. */
  async forgeMerge({ from, commit, unpinned }: Topic): Promise<Oid | undefined> {
    const { repo } = this.context;
    const merge =
      from?.request?.mergeCommit && (await resolveCommit(repo, from.request.mergeCommit));
    if (!merge || !(await isAncestor(repo.git, merge, this.holder))) return undefined;
    const { search } = await this.open();
    for (const id of [merge, unpinned ?? commit ?? merge]) {
      const { reverts, undoneCopies } = await search.of(id);
      if (reverts.length + undoneCopies.length > 0) return undefined;
    }
    return merge;
  }

  /** How a re-roll has landed that took the place of this version. */
  private async replacedBy({ id, unpinned }: Topic, commit: Oid): Promise<FoundBy | undefined> {
    const { search, versions } = await this.open();
    const own = versions.filter(({ topic }) => topic === id);
    const index = own.findIndex((version) => version.commit === commit && version.isPast);
    // A remote's copy that was never built may well be the older one.
    const later = own
      .slice(index < 0 ? Infinity : index + 1)
      .flatMap((version) =>
        version.isPast || version.isTip || unpinned !== undefined ? version.commit : [],
      );
    await search.expect(later);
    for (const anew of later.reverse()) {
      const { by } = await search.of(anew);
      if (by && (await isRerollOf(this.context.repo, this.holder, { old: commit, anew }))) {
        return by === 'merge' ? 'rebase' : by;
      }
    }
    return undefined;
  }

  /** The newest commits of the default branch that an append-only holder has merged. */
  private async homes(): Promise<Oid[]> {
    const { context, holder } = this;
    const tips = this.isAppendOnly ? (await this.open()).home.tips : [];
    return (this.merged ??= Promise.all(
      tips.map((home) => newestOnLine(context.repo.git, home, holder)),
    ).then((found) => [...new Set(found.flatMap((id) => (id && id !== holder ? id : [])))]));
  }

  private async at(other: Oid, topic: Topic, commit: Oid): Promise<Landing> {
    const holdings = this.others.get(other) ?? new Holdings(this.context, other, this.topics);
    this.others.set(other, holdings);
    return holdings.of(topic, commit);
  }

  /** A holder that has merged the first commits of a topic no longer shows a squash of them all. */
  private async cameFromHome(
    topic: Topic,
    commit: Oid,
    undone: readonly Revert[],
  ): Promise<FoundBy | undefined> {
    const { git } = this.context.repo;
    for (const merged of await this.homes()) {
      const { by } = await this.at(merged, topic, commit);
      if (!by) continue;
      const wereThere = await Promise.all(
        undone.map((each) => isAncestor(git, each.commit, merged)),
      );
      if (!wereThere.includes(false)) return by;
    }
    return undefined;
  }

  /** The default branch may have taken a copy of the topic and reverted that, and the holder may have merged both. */
  private async revertsFromHome(topic: Topic, commit: Oid, found: Landing): Promise<Revert[]> {
    const { context, holder } = this;
    const reverts = new Map<Oid, Revert>();
    for (const home of await this.homes()) {
      const there = await this.at(home, topic, commit);
      for (const revert of [...there.reverts, ...there.undoneCopies, ...there.named]) {
        const isKnown = [...reverts.values(), ...found.reverts].some(
          (each) => each.commit === revert.commit,
        );
        if (!isKnown && (await tookEffect(context.repo.git, holder, revert, commit))) {
          reverts.set(revert.commit, revert);
        }
      }
    }
    return [...reverts.values()];
  }
}
