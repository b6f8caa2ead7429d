// Where this clone finds the commit of a rev in a sheet.
import { branchRef, isBranchName, readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveCommit, resolveRev } from '../../git/rev-parse.ts';
import type { Settings } from '../../model/settings.ts';
import { branchNameOf, splitRev, topicId, withPrefix, type Topic } from '../../model/topic.ts';
import { buildsRef, isInLog } from '../../store/builds.ts';
import { loggedTip, readPosition } from '../../store/position.ts';
import type { Lookup } from '../instructions/instruction.ts';

export type Naming = Pick<Settings, 'prefix' | 'remote'>;

export async function lookUpTopic(
  repo: Repository,
  rev: string,
  naming: Naming,
  { options, prefersPlain = false }: Lookup = {},
): Promise<Topic> {
  const prefixed = withPrefix(naming.prefix, rev);
  const [first, second] = prefersPlain ? [rev, prefixed] : [prefixed, rev];
  const topic = await lookUpAs(repo, { id: topicId(rev, options), rev, localRev: first });
  if (topic.commit || first === second) return topic;
  // Tags and ids have no prefix in any clone. A branch must not stand in for a deleted remote one.
  const mayFallBack = prefersPlain || (await isTagOrId(repo, splitRev(rev).name));
  const other = mayFallBack ? await lookUpAs(repo, { ...topic, localRev: second }) : topic;
  return other.commit ? other : topic;
}

/** An integration branch means its last build, whether that was made here or fetched. */
export async function atLastBuild(
  repo: Repository,
  topic: Topic,
  { prefix, remote }: Naming,
): Promise<Topic> {
  const name = branchNameOf(topic);
  const isOurs =
    (prefix === '' || prefix === `${remote}/`) && isBranchName(name) && !topic.shadowsBranch;
  if (!isOurs || !(await readRef(repo, buildsRef(name)))) return topic;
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
    resolveRev(repo, names.localRev),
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
