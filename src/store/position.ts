// Where an integration branch stands. A fetch moves no local branch, so the local one may be an old
// build that another clone has since replaced; the remote's is then the one that counts.

import { isAncestor } from '../git/merge-base.ts';
import { branchRef, readRef } from '../git/refs.ts';
import { publishedRef } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { commitGraph, lineAbove, reflogOf } from '../git/rev-list.ts';
import { resolveCommit } from '../git/rev-parse.ts';
import type { Oid } from '../model/objects.ts';
import type { BuildRecord } from '../model/record.ts';
import { buildsRef, isInLog, lastBuild, logEntries, readRecord } from './builds.ts';
import { summarizeLog } from './log-summary.ts';
import { copyRef } from './remote-copies.ts';

export interface Position {
  readonly local: Oid | null;
  /** The remote's branch, as last fetched. */
  readonly remote: Oid | null;
  /** The one of them that counts. */
  readonly tip: Oid | null;
  /** The local branch is there, holds nothing that the log lacks, and does not count. */
  readonly isSuperseded: boolean;
  /**
   * For an append-only branch. `here`: it was rewound, and a push may replace the remote's. `outrun`: the
   * same, but the remote's has moved since. `there`: the remote's has given up history that this one has.
   */
  readonly rewound?: 'here' | 'outrun' | 'there';
  readonly last: BuildRecord | undefined;
}

type Tips = Readonly<Record<'local' | 'remote', Oid>>;
type Standing = Pick<Position, 'isSuperseded' | 'rewound'>;

export async function readPosition(
  repo: Repository,
  name: string,
  remoteName: string,
): Promise<Position> {
  const [local, remote] = await Promise.all([
    readRef(repo, branchRef(name)),
    readRef(repo, publishedRef(repo, remoteName, name)),
  ]);
  return positionOf(repo, name, remoteName, { local, remote });
}

export async function positionOf(
  repo: Repository,
  name: string,
  remoteName: string,
  { local, remote }: Pick<Position, 'local' | 'remote'>,
): Promise<Position> {
  const last = await lastBuild(repo, name);
  const standing =
    local === null || remote === null || local === remote
      ? { isSuperseded: false }
      : ((last?.appends
          ? await afterRewind(repo, name, remoteName, { local, remote })
          : undefined) ?? {
          isSuperseded: await supersedes(repo, name, { local, remote }, last),
        });
  return {
    local,
    remote,
    tip: standing.isSuperseded ? remote : (local ?? remote),
    ...standing,
    last,
  };
}

/** Where the log says that the branch should be. */
export async function loggedTip(repo: Repository, name: string): Promise<Oid | undefined> {
  for await (const { record, undone } of logEntries(repo, name)) if (!undone) return record.tip;
  return undefined;
}

async function supersedes(
  repo: Repository,
  name: string,
  { local, remote }: Tips,
  last: BuildRecord | undefined,
): Promise<boolean> {
  const logged = await loggedTip(repo, name);
  if (logged === undefined || local === logged) return false;
  // The remote counts if it has that build, or has been changed by hand since.
  if (remote !== logged && (await isInLog(repo, name, remote))) return false;
  if (!last?.appends) return isInLog(repo, name, local);
  const isPublished = (commit: Oid): Promise<boolean> => isAncestor(repo.git, commit, remote);
  return hasOnlyBuildsOn(repo, name, local, isPublished, 'undone');
}

/** An append-only branch gives up only unpushed builds that a rebuild can make again in full. */
async function hasOnlyBuildsOn(
  repo: Repository,
  name: string,
  local: Oid,
  wasPublished: (commit: Oid) => boolean | Promise<boolean>,
  which: 'undone' | 'any',
): Promise<boolean> {
  let start = local;
  for await (const { record, undone } of logEntries(repo, name)) {
    if (await wasPublished(start)) return true;
    const isRepeatable =
      record.kind === 'build' &&
      (undone || which === 'any') &&
      !record.results.some((result) => result.stopped);
    if (isRepeatable && record.tip === start) start = record.base.commit;
  }
  return wasPublished(start);
}

/** Undefined unless one side has been rewound, and the other has yet to follow. */
async function afterRewind(
  repo: Repository,
  name: string,
  remoteName: string,
  { local, remote }: Tips,
): Promise<Standing | undefined> {
  const { git } = repo;
  const logged = await Promise.all(
    (await summarizeLog(repo, name)).rewinds.map((id) => readRecord(repo, name, id)),
  );
  const rewinds = logged.filter((record) => record.kind === 'build');
  // A rewind that was made with plain git shows only in the reflog.
  const former = [
    ...(await formerTips(repo, publishedRef(repo, remoteName, name))),
    ...rewinds.flatMap(({ published }) => published ?? []),
  ];
  const givenUp = await commitGraph(git, { from: former, not: [remote] }, '--ignore-missing');

  const [newest] = rewinds;
  if (newest && (await isAncestor(git, newest.tip, local))) {
    const theirs = await readRef(repo, copyRef(remoteName, buildsRef(name)));
    const isShared = theirs !== null && (await isAncestor(git, newest.id, theirs));
    // A server with no atomic push may have taken the record, and not the branch.
    const isWaiting = newest.published === remote && !(isShared && givenUp.has(newest.tip));
    if (
      isWaiting ||
      (!isShared && !givenUp.has(newest.tip) && !(await isAncestor(git, remote, local)))
    ) {
      return isOwnRewind(newest)
        ? { isSuperseded: false, rewound: isWaiting ? 'here' : 'outrun' }
        : undefined;
    }
  }
  if (givenUp.size === 0) return undefined;
  if (!(await lineAbove(git, local, [remote])).some(({ id }) => givenUp.has(id))) return undefined;
  return {
    isSuperseded: await hasOnlyBuildsOn(repo, name, local, (commit) => givenUp.has(commit), 'any'),
    rewound: 'there',
  };
}

/** Whether it is of --rewind, and not a build that followed the remote's. */
export function isOwnRewind({ rewinds, replaced, base }: BuildRecord): boolean {
  return rewinds === true && replaced !== base.commit;
}

/** A clone writes no entry for the first value of a remote-tracking branch, so that is only the next one's old value. */
async function formerTips(repo: Repository, ref: string): Promise<Oid[]> {
  const tips = await reflogOf(repo.git, ref);
  return [
    ...tips,
    (tips.length > 0 && (await resolveCommit(repo, `${ref}@{${tips.length}}`))) || [],
  ].flat();
}
