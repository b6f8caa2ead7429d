// A base may have a topic twice: as a squash or as picks, and by a merge. The lines are there only once,
// so a revert of the copy takes them out, though the merge stands.

import type { CommitGraph } from '../../git/commit-graph.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { Revert } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { commitIn, type Span } from './base-changes.ts';
import type { SearchTools } from './copies.ts';
import { maxSquashed, squashSpans } from './squash-spans.ts';
import type { LandingTrials } from './trials.ts';

/** It has undone the change from the first commit to the second. */
export type RevertOfChange = Revert & Readonly<{ change: readonly [Oid, Oid] }>;

/** For each of these merges of the base, the reverts of copies of what it brought, if they took those lines out. */
export async function findCopyReverts(
  tools: SearchTools,
  trials: LandingTrials,
  merges: readonly Oid[],
): Promise<Map<Oid, RevertOfChange[]>> {
  const { changes, reverts } = tools;
  const suspects = merges.length > 0 ? await mayBeReverted(tools) : new Set<Oid>();
  if (suspects.size === 0) return new Map();
  const brought = await broughtBy(tools, merges);
  const runs = [...brought.values()].flatMap((commits) => squashSpans(commits, []));
  const singles = [...brought.values()]
    .flat()
    .flatMap(({ id, parents: [parent, second] }) => (parent && !second ? `${id} ${parent}` : []));

  const found: RevertOfChange[] = [];
  for (const spans of [runs, singles]) {
    const alike = await changes.find(
      oncePerCommit(spans),
      'same',
      (id, copy) => id !== copy && suspects.has(copy),
    );
    const undone = await reverts.takingOut([...alike.values()].flat());
    for (const [span, copies] of alike) {
      const [undid = '', start = ''] = span.split(' ');
      const isSingle = spans === singles || undefined;
      for (const copy of copies) {
        for (const commit of undone.get(copy) ?? []) {
          const revert = { commit, undid, isSingle, change: [start, undid] as const };
          if (await tookOut(tools, trials, revert, copy)) found.push(revert);
        }
      }
    }
  }
  return new Map(
    [...brought].map(([merge, commits]) => [
      merge,
      found.filter(({ undid }) => commits.some(({ id }) => id === undid)),
    ]),
  );
}

/** Comparing all commits would cost too much. These are named by a revert, or change the same files as one. */
async function mayBeReverted({ repo, history, changes }: SearchTools): Promise<Set<Oid>> {
  const found: Oid[][] = [];
  for (const { id, targets } of history.mentions.filter((each) => history.graph.has(each.id))) {
    found.push(changes.withSamePaths(id).filter((other) => history.mayFollow(id, other)));
    for (const target of targets) {
      const commit = (await resolveCommit(repo, target)) ?? target;
      const [first = '', ...merged] = history.parentsOf(commit);
      found.push([commit], sideOf(history.graph, first, merged));
    }
  }
  return new Set(found.flat());
}

/** Whether the revert met both the commit and its copy, where it was made or in a merge. */
async function tookOut(
  { repo: { git }, history }: SearchTools,
  trials: LandingTrials,
  { commit, undid, change }: RevertOfChange,
  copy: Oid,
): Promise<boolean> {
  // What makes the change again on top of the commit has undone a revert, and that one counts.
  if (await isAncestor(git, undid, copy)) return false;
  for (const arrival of [commit, ...history.mergesOf(commit)]) {
    const [before = arrival] = history.parentsOf(arrival);
    if (!(await isAncestor(git, undid, before)) || !(await isAncestor(git, copy, before))) continue;
    if (
      arrival === commit ||
      ((await trials.effect(...change, before)) !== 'a change' &&
        (await trials.effect(...change, arrival)) === 'a change')
    ) {
      return true;
    }
  }
  return false;
}

/** Older merges come first, and so do parents. A merge of a whole line of development is left out. */
async function broughtBy(
  { repo, history }: SearchTools,
  merges: readonly Oid[],
): Promise<Map<Oid, { id: Oid; parents: Oid[] }[]>> {
  const brought = new Map<Oid, { id: Oid; parents: Oid[] }[]>();
  const cutOff = history.range.not.flatMap((floor) => history.mergesOf(floor));
  for (const merge of merges.toSorted((one, other) => (history.mayFollow(one, other) ? 1 : -1))) {
    const [first = '', ...merged] = history.parentsOf(merge);
    const graph = cutOff.includes(merge)
      ? await commitGraph(repo.git, { from: merged, not: [first] }, '--topo-order')
      : history.graph;
    const ids = sideOf(graph, first, merged);
    brought.set(merge, ids.map((id) => ({ id, parents: graph.get(id) ?? [] })).reverse());
  }
  return brought;
}

/** In git's topological order, what a merge brought comes before its first parent. */
function sideOf(graph: CommitGraph, first: Oid, merged: readonly Oid[]): Oid[] {
  const end = graph.has(first) ? graph.placeOf(first) : graph.size;
  const side = graph.reach(merged, { has: (place) => place >= end }, maxSquashed + 1);
  return side.size > maxSquashed ? [] : side.list();
}

/** The first wins: where merges are nested, the innermost shows where the topic began. */
function oncePerCommit(spans: readonly Span[]): Span[] {
  return [...new Map(spans.toReversed().map((span) => [commitIn(span), span])).values()];
}
