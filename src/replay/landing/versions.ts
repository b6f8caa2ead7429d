// The versions that we know of topics: their commits in the builds of every branch, their pins, and
// where their branches are now, here and on the remotes.

import type { Context } from '../../context.ts';
import { branchRef, isBranchName, listRefs, readRef } from '../../git/refs.ts';
import { remoteNames, trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { unlessBadInput } from '../../problem.ts';
import { remembered } from '../../remembered.ts';
import { buildsRef, lastBuild } from '../../store/builds.ts';
import { type RecordedVersion, summarizeLog } from '../../store/log-summary.ts';
import { SourceResults } from '../../store/source-results.ts';

export interface Version {
  readonly topic: string;
  readonly commit: Oid;
  /** Whether a build has had it, or a line is pinned at it. Otherwise it is only where a branch is now. */
  readonly isPast: boolean;
  /** Whether a branch of the topic is there now. */
  readonly isTip: boolean;
  /** Whether the last build of some branch has it. */
  readonly isInUse: boolean;
  /** The newest builds that merged it, each as its tip and its base. */
  readonly builds: RecordedVersion['builds'];
}

type Log = Readonly<{ versions: (Version & { first: number })[]; appends: boolean }>;

// A command on many branches asks for all their logs once for each.
const logsOf = remembered<Repository['objects'], Map<string, Promise<Log>>>(() => new Map());

/** Each costs a walk back to where it forked. */
const maxRecorded = 500;

/** Oldest first: those that were built, then what only `topics` and their branches have. This clone has them all. */
export async function readVersions(
  { repo, settings }: Context,
  topics: readonly Pick<Topic, 'id' | 'rev' | 'commit' | 'unpinned' | 'from'>[],
): Promise<Version[]> {
  const versions = new Map<string, Version>();
  const add = (
    topic: string,
    commit: Oid | null | undefined,
    more: Partial<Version> = {},
  ): void => {
    const key = `${topic} ${commit ?? ''}`;
    const { isPast = false, isTip = false, isInUse = false, builds = [] } = versions.get(key) ?? {};
    if (!commit) return;
    versions.set(key, {
      topic,
      commit,
      isPast: isPast || more.isPast === true,
      isTip: isTip || more.isTip === true,
      isInUse: isInUse || more.isInUse === true,
      builds: [...builds, ...(more.builds ?? [])],
    });
  };
  // A workspace must give the same in a new folder, which has no builds.
  const recorded = settings.workspace ? [] : await recordedVersions(repo);
  for (const each of recorded) add(each.topic, each.commit, each);
  const copies = await Promise.all(topics.map((topic) => branchTipsOf(repo, topic)));
  for (const [index, { id, commit, unpinned }] of topics.entries()) {
    if (unpinned !== undefined) add(id, commit, { isPast: true });
    for (const tip of copies[index] ?? []) if (tip !== (unpinned ?? commit)) add(id, tip);
    add(id, unpinned ?? commit, { isTip: true });
  }
  const present = new Set(
    await presentCommits(
      repo,
      [...versions.values()].map(({ commit }) => commit),
    ),
  );
  return [...versions.values()].filter(({ commit }) => present.has(commit));
}

/** Where the branches of that name are: the remotes' first, and then this clone's own. */
export async function branchTipsOf(
  repo: Repository,
  topic: Pick<Topic, 'rev' | 'from'>,
): Promise<Oid[]> {
  const name = branchNameOf(topic);
  const refs = isBranchName(name)
    ? [...remoteNames(repo).map((remote) => trackingRef(remote, name)), branchRef(name)]
    : [];
  return (await Promise.all(refs.map((ref) => readRef(repo, ref)))).filter((tip) => tip !== null);
}

/** Where the topic of that name is now, for one that no sheet need have: its branches, or the head of its request. */
export async function presentTipsOf(repo: Repository, id: string): Promise<Oid[]> {
  const number = Number(/(?:^|\/)pr\/(\d+)$/.exec(id)?.[1]);
  const results = number ? [...(await SourceResults.open(repo, [])).all.values()] : [];
  const heads = results.flatMap(({ items }) =>
    items.flatMap(({ commit, request }) => (request?.number === number && commit) || []),
  );
  return [...(await branchTipsOf(repo, { rev: id })), ...heads];
}

async function recordedVersions(repo: Repository): Promise<Version[]> {
  const found: Log['versions'] = [];
  for (const [ref, head] of await listRefs(repo, buildsRef(''))) {
    const name = ref.slice(buildsRef('').length);
    const [logs, key] = [logsOf(repo.objects), `${name} ${head}`];
    const log = logs.get(key) ?? readLog(repo, name);
    logs.set(key, log);
    const { versions, appends } = await log;
    // A revert or a commit by hand adds to an append-only branch, and is no build.
    const tips = appends ? await branchTipsOf(repo, { rev: name }) : [];
    const heads = tips.map((tip): [Oid, Oid] => [tip, tip]);
    for (const each of versions) {
      found.push(appends && each.isInUse ? { ...each, builds: [...each.builds, ...heads] } : each);
    }
  }
  return found
    .sort((one, other) => one.first - other.first)
    .filter(({ isInUse }, index) => isInUse || index >= found.length - maxRecorded);
}

/** One that cannot be read is reported by the commands on its own branch. */
async function readLog(repo: Repository, name: string): Promise<Log> {
  const { versions = [] } = (await unlessBadInput(() => summarizeLog(repo, name))) ?? {};
  const { appends = false } = (await unlessBadInput(() => lastBuild(repo, name))) ?? {};
  const newest = Math.max(...versions.map(({ last }) => last));
  return {
    appends,
    versions: versions
      .toReversed()
      .map(({ topic, commit, first, last, builds, beforeLanding = [] }) => ({
        topic,
        commit,
        first,
        builds: [...builds, ...beforeLanding],
        isPast: true,
        isTip: false,
        isInUse: last === newest,
      })),
  };
}
