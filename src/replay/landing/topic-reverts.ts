// The reverts that count against a topic. One counts only if it lies outside the topic's own history
// and undoes the topic's own commits. What the topic merely forked after is not its own.

import { readCommit } from '../../git/commit-object.ts';
import { isAncestor, mergeBase } from '../../git/merge-base.ts';
import type { Git } from '../../git/process.ts';
import type { Revert } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import type { Span } from './base-changes.ts';
import type { SearchTools } from './copies.ts';
import { findCopyReverts, type RevertOfChange } from './copy-reverts.ts';
import { newestOnLine } from './default-branch.ts';
import type { TopicHistory } from './topic-history.ts';
import { LandingTrials, leftAlone } from './trials.ts';

const maxBackedOut = 25;

/** For each topic, newest first. `lines` are the tips of the base and of the default branch. */
export async function findTopicReverts(
  tools: SearchTools,
  topics: readonly TopicHistory[],
  lines: readonly Oid[],
): Promise<Revert[][]> {
  const trials = new LandingTrials(tools.repo, tools.base);
  try {
    return await revertsOfEach(tools, trials, topics, lines);
  } finally {
    await trials.close();
  }
}

async function revertsOfEach(
  tools: SearchTools,
  trials: LandingTrials,
  topics: readonly TopicHistory[],
  lines: readonly Oid[],
): Promise<Revert[][]> {
  const {
    repo: { git },
    base,
    history,
    reverts,
  } = tools;
  const merges = topics.map(({ forks }, index) =>
    forks.length === 0
      ? []
      : [...forks.flatMap((fork) => history.mergesOf(fork)), ...history.mergesBelow(index)],
  );
  const undone = await revertsOfMerged(tools, trials, [...new Set(merges.flat())]);

  const all: Revert[][] = [];
  for (const [index, topic] of topics.entries()) {
    const found = new Map<Oid, Revert>();
    // Further down, a single commit is more likely one of a branch such as `maint` than the topic's own.
    const suspects = [...new Set(merges[index])].flatMap((merge) =>
      (undone.get(merge) ?? []).filter(
        ({ isSingle, undid }) =>
          !isSingle ||
          topic.forks.some((fork) => [undid, history.parentsOf(merge)[1]].includes(fork)),
      ),
    );
    for (const { change, ...revert } of suspects) {
      const shared = await ownCommitIn(git, topic.tip, revert.undid, lines);
      // One revert may be the opposite of the topic's merge, and of a merge that brought that one.
      if (!shared || (found.has(revert.commit) && shared !== revert.undid)) continue;
      // The base may have that change all the same, as from a squash.
      const start = await mergeBase(git, change[0], shared);
      if (
        start !== shared &&
        !(await trials.addsNothing(start, shared, base)) &&
        !(start && (await leftAlone(tools.repo, change, [start, shared])))
      ) {
        found.set(revert.commit, revert);
      }
    }
    for (const revert of [
      ...(await revertsOfTip(tools, topic, lines)),
      ...(await backOutsOf(tools, topic)),
    ]) {
      found.set(revert.commit, found.get(revert.commit) ?? revert);
    }
    const own = new Set(topic.commits.map(({ id }) => id));
    all.push(
      [...found.values()]
        // Its author may have reverted the revert already.
        .filter(
          ({ commit }) =>
            !history.isInPastOf(index, commit) && !reverts.naming(commit).some((id) => own.has(id)),
        )
        .sort((one, other) => (history.mayFollow(one.commit, other.commit) ? -1 : 1)),
    );
  }
  return all;
}

/** For each merge, the reverts of it, and those of copies of what it brought. */
async function revertsOfMerged(
  tools: SearchTools,
  trials: LandingTrials,
  merges: readonly Oid[],
): Promise<Map<Oid, RevertOfChange[]>> {
  const { repo, history, reverts } = tools;
  const [undone, found] = await allEnded([
    reverts.of(merges),
    findCopyReverts(tools, trials, merges),
  ]);
  for (const [merge, commits] of undone) {
    const [before = merge, undid = merge] = history.parentsOf(merge);
    for (const commit of commits) {
      // The opposite change on a side branch is an author taking a commit back.
      if (!(await isAncestor(repo.git, merge, commit))) continue;
      const others = found.get(merge)?.filter((each) => each.commit !== commit) ?? [];
      found.set(merge, [...others, { commit, undid, change: [before, merge] }]);
    }
  }
  return found;
}

/** The newest commit of the topic that `merged` has, unless that came to the topic with one of the main lines. */
async function ownCommitIn(
  git: Git,
  tip: Oid,
  merged: Oid,
  lines: readonly Oid[],
): Promise<Oid | undefined> {
  const shared = await mergeBase(git, merged, tip);
  if (!shared || shared === tip) return shared;
  for (const line of lines) {
    const fork = await newestOnLine(git, line, tip);
    if (fork && (await isAncestor(git, shared, fork))) return undefined;
  }
  return shared;
}

/** A topic may be reverted commit by commit, and may have grown since it was merged. */
async function revertsOfTip(
  tools: SearchTools,
  { tip, forks }: TopicHistory,
  lines: readonly Oid[],
): Promise<Revert[]> {
  const { repo, history } = tools;
  const wasMerged = (id: Oid): boolean =>
    history.mergesOf(id).some((merge) => history.parentsOf(merge)[1] === id);
  const found: Revert[] = [];
  for (const fork of forks.filter((id) => id === tip || wasMerged(id))) {
    const singles = await revertsDownFrom(tools, fork);
    if (singles.length > 0 && (await ownCommitIn(repo.git, tip, fork, lines))) {
      found.push(...singles);
    }
  }
  return found;
}

/** Those that take out this commit, and the ones below it, one by one. */
async function revertsDownFrom(
  { repo, reverts, history }: SearchTools,
  top: Oid,
): Promise<Revert[]> {
  const found: Revert[] = [];
  for (let at: Oid | undefined = top; at;) {
    const id: Oid = at;
    const standing = await reverts.standing(
      reverts.naming(id).filter((each) => history.mayFollow(each, id)),
    );
    const known = found.length;
    for (const commit of standing) {
      // One that was made before the commit was merged is its author's own.
      const carriers = history.mergesOf(id);
      const follows = await Promise.all(
        carriers.map((merge) => isAncestor(repo.git, merge, commit)),
      );
      if (carriers.length === 0 || follows.includes(true)) {
        found.push({ commit, undid: id, isSingle: true });
      }
    }
    at = found.length > known ? (await readCommit(repo, id)).parents[0] : undefined;
  }
  return found;
}

/** After a fast-forward nothing says where the topic began, so each length is tried. */
async function backOutsOf(
  { repo, history, changes, reverts }: SearchTools,
  { tip }: TopicHistory,
): Promise<Revert[]> {
  if (!history.isOnMainLine(tip) || history.range.from.includes(tip)) return [];
  const spans: Span[] = [];
  for (
    let { parents } = await readCommit(repo, tip);
    parents[0] && !parents[1] && spans.length < maxBackedOut;
  ) {
    spans.push(`${parents[0]} ${tip}`);
    if (!(await repo.objects.info(parents[0]))) return [];
    ({ parents } = await readCommit(repo, parents[0]));
  }
  const found = await changes.find(spans, 'same', (_, suspect) => history.mayFollow(suspect, tip));
  return [...(await reverts.standing([...found.values()].flat()))].map((commit) => ({
    commit,
    undid: tip,
  }));
}
