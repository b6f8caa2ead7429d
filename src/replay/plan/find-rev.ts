// Where this clone finds the commit of a rev in a sheet.
import type { Context } from '../../context.ts';
import { branchRef, isBranchName, isListed, listRefs, readRef } from '../../git/refs.ts';
import { remoteNames, trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveCommit, resolveRev } from '../../git/rev-parse.ts';
import { matchesPattern } from '../../model/pattern.ts';
import type { Settings } from '../../model/settings.ts';
import {
  branchNameOf,
  shortRef,
  splitRev,
  type Topic,
  topicId,
  withoutPrefix,
  withPrefix,
} from '../../model/topic.ts';
import { buildsRef, isInLog } from '../../store/builds.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { loggedTip, readPosition } from '../../store/position.ts';
import type { Lookup } from '../instructions/instruction.ts';

export async function lookUpTopic(
  repo: Repository,
  rev: string,
  { prefix }: Pick<Settings, 'prefix'>,
  { options, prefersPlain = false }: Lookup = {},
): Promise<Topic> {
  const prefixed = withPrefix(prefix, rev);
  const [first, second] = prefersPlain ? [rev, prefixed] : [prefixed, rev];
  const topic = await lookUpAs(repo, { id: topicId(rev, options), rev, localRev: first });
  if (topic.commit || first === second) return topic;
  // Tags and ids have no prefix in any clone. A branch must not stand in for a deleted remote one.
  const mayFallBack = prefersPlain || (await isTagOrId(repo, splitRev(rev).name));
  const other = mayFallBack ? await lookUpAs(repo, { ...topic, localRev: second }) : topic;
  return other.commit ? other : topic;
}

/** `branch` never matches. A name that is `expected` matches whether it is there or not. */
export async function matchingTopics(
  context: Context,
  written: string,
  { branch, expected }: { branch: string; expected: readonly string[] },
): Promise<Topic[]> {
  const { repo, settings } = context;
  const { prefix, workspace } = settings;
  if (workspace?.isLocked) {
    return (workspace.revs ?? [])
      .filter(([rev]) => isBranchName(rev) && matchesPattern(shortRef(written), rev))
      .map(([rev, commit]) => ({ id: topicId(rev), rev, localRev: rev, commit }))
      .sort((one, other) => (one.rev < other.rev ? -1 : 1));
  }
  const pattern = withPrefix(prefix, written);
  const isFull = pattern.startsWith('refs/');
  const own = [
    branchRef(branch),
    ...remoteNames(repo).map((remote) => trackingRef(remote, branch)),
  ];
  const [refs, logs] = await Promise.all([
    listRefs(repo, 'refs/heads/', 'refs/remotes/'),
    listRefs(repo, buildsRef('')),
  ]);
  const found = [...refs]
    .filter(([ref]) => !own.includes(ref) && matchesPattern(pattern, isFull ? ref : shortRef(ref)))
    .map(([ref, commit]): Topic => {
      const localRev = shortRef(ref);
      const rev = isFull ? localRev : withoutPrefix(prefix, localRev);
      return { id: topicId(rev), rev, localRev, commit };
    });

  // Under a prefix, an integration branch that was built here may not be on the remote yet.
  const logged = [...logs.keys()].map((ref) => ref.slice(buildsRef('').length));
  const absent = [...new Set([...expected, ...logged])]
    .filter((name) => name !== branch && matchesPattern(written, isFull ? branchRef(name) : name))
    .filter((name) => !found.some(({ rev }) => rev === name))
    .map((rev): Topic => ({ id: rev, rev, localRev: isFull ? rev : prefix + rev, commit: null }));
  const topics = await Promise.all(
    [...found, ...absent].map(async (topic) =>
      logged.includes(topic.rev) ? atLastBuild(context, topic) : topic,
    ),
  );
  return topics
    .filter(({ rev, commit }) => commit !== null || expected.includes(rev))
    .sort((one, other) => (one.rev < other.rev ? -1 : 1));
}

/** An integration branch is taken from wherever its last build is: here, or on the remote. */
export async function atLastBuild(context: Context, topic: Topic): Promise<Topic> {
  const { repo } = context;
  const { prefix, remote } = context.settings;
  const name = branchNameOf(topic);
  const isOurs =
    (prefix === '' || prefix === `${remote}/`) && isBranchName(name) && !topic.shadowsBranch;
  if (!isOurs || !(await isListed(repo, buildsRef(name)))) return topic;
  const position = await readPosition(repo, name, remote);
  const isUnpushed =
    topic.localRev !== topic.rev &&
    position.local === (await loggedTip(repo, name)) &&
    (position.remote === null || (await isInLog(repo, name, position.remote)));
  if (position.tip === null || !(position.isSuperseded || isUnpushed)) return topic;
  return {
    ...topic,
    commit: (await resolveCommit(repo, position.tip + splitRev(topic.rev).suffix)) ?? null,
  };
}

async function lookUpAs(
  repo: Repository,
  names: Pick<Topic, 'id' | 'rev' | 'localRev'>,
): Promise<Topic> {
  const { name } = splitRev(names.localRev);
  const [found, named, branch] = await Promise.all([
    // A fixup that is yet to be stored is known only to `readRef`.
    resolveRev(
      repo,
      (name.startsWith(fixupRefs) && (await readRef(repo, names.localRev))) || names.localRev,
    ),
    name === names.localRev ? undefined : resolveRev(repo, name),
    isBranchName(name) ? readRef(repo, branchRef(name)) : null,
  ]);
  const shadowsBranch = found && branch !== null && (named ?? found).commit !== branch;
  return { ...names, commit: null, ...found, shadowsBranch };
}

async function isTagOrId(repo: Repository, name: string): Promise<boolean> {
  if (await readRef(repo, `refs/tags/${name}`)) return true;
  return /^[0-9a-f]{4,}$/.test(name) && (await readRef(repo, name))?.startsWith(name) === true;
}
