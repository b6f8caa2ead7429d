// Finds the topics that a build takes back to an older version, because this clone's own branches
// are behind. A push of such a build would take a colleague's commits out of the published branch.
import { type Context, silenced } from '../../context.ts';
import { catchUpCommand } from '../../git/catch-up.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { branchRef, isBranchName, readRef } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, reflogOf } from '../../git/rev-list.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { BuiltStep, Replayed } from '../../model/build.ts';
import { compare, identityOf, type Wanted } from '../../model/comparison.ts';
import { groupAt } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import { wentIn } from '../../model/result.ts';
import type { Rollback } from '../../model/rollback.ts';
import {
  describeStep,
  isDerived,
  isMerge,
  isMissing,
  isPinned,
  type MergeStep,
  nameOf,
  topicOf,
} from '../../model/step.ts';
import { branchNameOf, splitRev, type Topic } from '../../model/topic.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { buildsRef } from '../../store/builds.ts';
import { quote, shortId } from '../../wording.ts';
import { Holdings } from '../landing/holdings.ts';
import { outlineSheet } from '../plan/outline.ts';
import { asOneBuild } from '../plan/rewinding.ts';
import { judgeBuiltBranch } from './built-branch.ts';

/** `wanted` is a plan, or the record of a build that is about to be pushed. The branches that it comes `after` are yet to be built. */
export async function findRollbacks(
  context: Context,
  sheet: Sheet,
  {
    wanted,
    earlier,
    after = [],
  }: { wanted: Replayed; earlier: Replayed; after?: readonly string[] },
): Promise<Rollback[]> {
  const { repo } = context;
  const { base } = wanted;
  if (wanted.appends || earlier.appends) return [];
  const comparison = compare(wanted, earlier);
  const pairs = comparison.moved.flatMap((step) => {
    const [topic, old] = [topicOf(step), comparison.earlier.get(step)];
    return topic && !isPinned(step) && old?.commit && topicOf(old.step)?.rev === topic.rev
      ? { topic, was: old.commit, isBase: false }
      : [];
  });
  if (comparison.baseMoved && base.rev === earlier.base.rev) {
    pairs.unshift({ topic: base, was: earlier.base.commit, isBase: true });
  }
  const dropped = comparison.dropped.filter(
    ({ step, result }) => wentIn(result) && !isDerived(step),
  );

  // One walk sets aside all that merely moved on, or landed.
  const commits = [base.commit, ...mergedCommits(wanted)];
  const olds = [...pairs.map(({ was }) => was), ...dropped.flatMap(({ commit }) => commit ?? [])];
  const leaving = await commitGraph(repo.git, { from: olds, not: commits }, '--ignore-missing');
  const holdings = new Holdings(context, base.commit, wanted.steps);
  const found: Rollback[][] = [];
  for (const pair of pairs.filter(
    ({ was, topic }) => leaving.has(was) && !after.includes(branchNameOf(topic)),
  )) {
    // An integration branch is rewritten by every build, and its own log says which one counts.
    if (await readRef(repo, buildsRef(branchNameOf(pair.topic)))) {
      found.push(await judgeBuiltBranch(context, pair, leaving));
    } else if (pair.isBase || !(await holdings.hasLanded(pair.topic, pair.was))) {
      found.push(await judgeMoved(context, pair));
    }
  }
  const gone: BuiltStep[] = [];
  for (const built of dropped.filter(({ commit }) => commit === undefined || leaving.has(commit))) {
    if (!isMerge(built.step) || !(await holdings.hasLanded(built.step.topic, built.commit))) {
      gone.push(built);
    }
  }
  return [...found.flat(), ...(await judgeDropped(context, sheet, { wanted, gone }))];
}

/** The same for a rewind, which takes the place of the branch at `tip`. */
export async function findRewindRollbacks(
  context: Context,
  sheet: Sheet,
  wanted: Replayed,
  tip: Oid,
): Promise<Rollback[]> {
  const earlier = await asOneBuild(context, sheet.name, wanted.base, tip);
  return findRollbacks(context, sheet, { wanted: { ...wanted, appends: false }, earlier });
}

/** Only a merge brings a commit's history along; a pick or a fixup brings its change alone. */
function mergedCommits({ steps, results }: Replayed): Oid[] {
  return steps.flatMap((step, index) => {
    const result = results[index];
    if (!isMerge(step) || (result && !wentIn(result))) return [];
    return result?.held?.commit ?? step.topic.commit ?? [];
  });
}

/** The remote-tracking branch that a topic's local branch follows, if the topic is such a branch. */
export async function remoteCopyOf(
  { repo, settings }: Context,
  topic: Topic,
): Promise<{ name: string; remote: string; copy: string; commit: Oid } | undefined> {
  const name = branchNameOf(topic);
  if (topic.localRev !== topic.rev || !isBranchName(name)) return undefined;
  const remotes = [settings.remote, repo.config.get(`branch.${name}.remote`) ?? settings.remote];
  for (const remote of new Set(remotes)) {
    const commit = await resolveCommit(
      repo,
      trackingRef(remote, name) + splitRev(topic.rev).suffix,
    );
    if (commit) return { name, remote, copy: `${remote}/${name}`, commit };
  }
  return undefined;
}

/** `was` is the topic's commit in the last build. */
export async function judgeMoved(
  context: Context,
  { topic, was, isBase }: { topic: Topic; was: Oid; isBase: boolean },
): Promise<Rollback[]> {
  const { repo } = context;
  const { git } = repo;
  const { commit } = topic;

  // --on-failure says itself that it leaves out a topic which is gone everywhere.
  if (!commit) {
    const isOnRemote = await remoteCopyOf(context, topic);
    return isOnRemote ? [await judgeUnmatched(context, topic, was)] : [];
  }
  if (await isAncestor(git, was, commit)) return [];
  const isBehind = await isAncestor(git, commit, was);
  const theirs = await remoteCopyOf(context, topic);
  const isStale =
    theirs !== undefined &&
    (isBehind
      ? commit !== theirs.commit && (await isAncestor(git, commit, theirs.commit))
      : (await isAncestor(git, was, theirs.commit)) && !(await onceHad(repo, theirs.name, was)));
  if (!isStale) {
    const what = `'${topic.localRev}' is behind ${shortId(was)}, which the last build had`;
    return isBehind ? [{ what, remedies: [], isStale }] : [];
  }
  const { name, remote, copy } = theirs;
  const catchUp = await catchUpCommand(repo, name, copy, isBehind);
  const remedies = [
    isBehind
      ? `to catch up, run: ${catchUp}`
      : `to take their '${name}' in place of yours, run: ${catchUp}`,
    // Rewinding the branch that everybody builds on is nothing to suggest.
    ...(isBase
      ? []
      : [
          `or, if yours is right, run: git push --force-with-lease ${quote(remote)} ${quote(name)}`,
        ]),
  ];
  return [
    {
      what: `your '${name}' ${isBehind ? 'is behind' : 'lacks commits of'} both '${copy}' and the last build`,
      remedies,
      isStale,
    },
  ];
}

/** A step may be gone though the sheet has it: the build is older, or a pattern finds no local branch. */
async function judgeDropped(
  context: Context,
  sheet: Sheet,
  { wanted, gone }: { wanted: Wanted; gone: readonly BuiltStep[] },
): Promise<Rollback[]> {
  if (gone.length === 0) return [];
  const built = new Set(wanted.steps.map(identityOf));
  const candidates = gone.filter(({ step }) => !built.has(identityOf(step)));
  const expected = candidates.map(({ step }) => nameOf(step, 'id'));
  const { steps } = await outlineSheet(silenced(context), sheet, { expected });
  const found: Rollback[] = [];
  for (const { step, commit } of candidates) {
    const now = steps.find((each) => identityOf(each) === identityOf(step));
    // The fixups of a topic that is gone go with it, and the topic is judged for them.
    if (!now || (now.kind === 'fixup' && isMissing(groupAt(steps, steps.indexOf(now)).lead))) {
      continue;
    }
    if (isMerge(now) && commit && (await hasNoBranch(context, now))) {
      found.push(await judgeUnmatched(context, now.topic, commit));
    } else {
      const what = `'${describeStep(step, 'rev')}' is in the sheet and was published, but your build lacks it`;
      found.push({ what, remedies: [], isStale: true });
    }
  }
  return found;
}

/** One that has landed is planned at its last known commit, which may not be the one that was published. */
async function hasNoBranch({ repo }: Context, step: MergeStep): Promise<boolean> {
  const { from, localRev } = step.topic;
  return isMissing(step) || (!from && !isPinned(step) && !(await resolveCommit(repo, localRev)));
}

async function judgeUnmatched(context: Context, topic: Topic, was: Oid): Promise<Rollback> {
  const { repo } = context;
  const theirs = await remoteCopyOf(context, topic);
  if (!theirs) {
    return {
      what: `'${topic.localRev}' was in the last build as ${shortId(was)}, and is gone`,
      remedies: [],
      isStale: false,
    };
  }
  const { name, remote, copy } = theirs;
  return {
    what: `you have no branch '${name}', though '${remote}' and the last build have it`,
    remedies: [
      `to take it in, run: ${await catchUpCommand(repo, name, copy)}`,
      `or, to use the remote's branches for all topics, add --prefix=${quote(`${remote}/`)}`,
      `or, to drop it in every clone, run: git push ${quote(remote)} --delete ${quote(name)}`,
      `or, if it was deleted there, run: git fetch --prune ${quote(remote)}`,
    ],
    isStale: !(await onceHad(repo, name, was)),
  };
}

/** If the commit was ever checked out here, or on that branch, dropping it is a choice. */
export async function onceHad(repo: Repository, branch: string, commit: Oid): Promise<boolean> {
  const [ofHead, ofBranch] = await Promise.all([
    reflogOf(repo.git, 'HEAD'),
    reflogOf(repo.git, branchRef(branch)),
  ]);
  if (ofHead.includes(commit)) return true;
  return (
    ofBranch.length > 0 &&
    (await commitGraph(repo.git, { from: [commit], not: ofBranch })).size === 0
  );
}
