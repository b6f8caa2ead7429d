// Where an integration branch stands. A fetch moves no local branch, so the local one may be an old
// build that another clone has since replaced; the remote's is then the one that counts.
import { isAncestor } from '../git/merge-base.ts';
import { branchRef, readRef } from '../git/refs.ts';
import { publishedRef } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid } from '../model/objects.ts';
import type { BuildRecord } from '../model/record.ts';
import { isInLog, lastBuild, logEntries } from './builds.ts';

export interface Position {
  readonly local: Oid | null;
  /** The remote's branch, as last fetched. */
  readonly remote: Oid | null;
  /** The one of them that counts. */
  readonly tip: Oid | null;
  /** The local branch is there, holds nothing that the log lacks, and does not count. */
  readonly isSuperseded: boolean;
  readonly last: BuildRecord | undefined;
}

export async function readPosition(
  repo: Repository,
  name: string,
  remoteName: string,
): Promise<Position> {
  const [local, remote] = await Promise.all([
    readRef(repo, branchRef(name)),
    readRef(repo, publishedRef(repo, remoteName, name)),
  ]);
  return positionOf(repo, name, local, remote);
}

export async function positionOf(
  repo: Repository,
  name: string,
  local: Oid | null,
  remote: Oid | null,
): Promise<Position> {
  const last = await lastBuild(repo, name);
  const isSuperseded =
    local !== null &&
    remote !== null &&
    local !== remote &&
    (await supersedes(repo, name, { local, remote, last }));
  return { local, remote, tip: isSuperseded ? remote : (local ?? remote), isSuperseded, last };
}

/** Where the log says that the branch should be. */
export async function loggedTip(repo: Repository, name: string): Promise<Oid | undefined> {
  for await (const { record, undone } of logEntries(repo, name)) if (!undone) return record.tip;
  return undefined;
}

async function supersedes(
  repo: Repository,
  name: string,
  { local, remote, last }: { local: Oid; remote: Oid; last: BuildRecord | undefined },
): Promise<boolean> {
  const logged = await loggedTip(repo, name);
  if (logged === undefined || local === logged) return false;
  // The remote counts if it has that build, or has been changed by hand since.
  if (remote !== logged && (await isInLog(repo, name, remote))) return false;
  if (!last?.appends) return isInLog(repo, name, local);
  // An append-only branch gives up only unpushed builds that a rebuild can make again in full.
  let start = local;
  for await (const { record, undone } of logEntries(repo, name)) {
    if (await isAncestor(repo.git, start, remote)) return true;
    const isRepeatable =
      record.kind === 'build' && undone && !record.results.some((result) => result.stopped);
    if (isRepeatable && record.tip === start) start = record.base.commit;
  }
  return isAncestor(repo.git, start, remote);
}
