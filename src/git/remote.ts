// Fetching and pushing, with the user's own credentials and settings.
import { fatal, Fatal } from '../problem.ts';
import { didYouMean } from '../wording.ts';
import type { Oid } from './objects.ts';
import { withPorcelain } from './porcelain.ts';
import { branchRef, readRef } from './refs.ts';
import type { Repository } from './repository.ts';

export interface PushItem {
  ref: string;
  id: Oid;
  /** Overwrite the remote's ref only if it is this. With no lease, only a fast-forward is allowed. */
  lease?: Oid;
}

export function remoteNames({ config }: Repository): string[] {
  return config
    .matching(/^remote\.[^-].*\.url$/)
    .map(([key]) => key.slice('remote.'.length, -'.url'.length));
}

export function requireRemote(repo: Repository, name: string): void {
  const names = remoteNames(repo);
  if (names.includes(name)) return;
  throw fatal(
    `there is no remote '${name}'`,
    ...didYouMean(name, names),
    "name one with --remote=<name>, or add it with 'git remote add'",
  );
}

export function trackingRef(remote: string, branch: string): string {
  return `refs/remotes/${remote}/${branch}`;
}

/** In a fresh clone, an integration branch exists only on the remote. */
export async function findBranchTip(
  repo: Repository,
  name: string,
  remote: string,
): Promise<Oid | null> {
  return (await readRef(repo, branchRef(name))) ?? readRef(repo, trackingRef(remote, name));
}

export function configuredRefspecs(repo: Repository, remote: string): string[] {
  return repo.config.all(`remote.${remote}.fetch`);
}

/** Updates what these refspecs name, and nothing that the configuration maps besides. */
export async function fetchRefs(
  repo: Repository,
  remote: string,
  refspecs: readonly string[],
  ...flags: string[]
): Promise<void> {
  const fixed = [
    '--verbose',
    '--refmap=',
    '--no-write-fetch-head',
    '--no-auto-gc',
    '--no-recurse-submodules',
  ];
  await withPorcelain(repo.git, `fetch from '${remote}'`, (porcelain) =>
    porcelain.fetch([...fixed, ...flags, remote, ...refspecs]),
  );
}

/** All or nothing. Returns the refs that changed. */
export async function pushRefs(
  repo: Repository,
  remote: string,
  items: readonly PushItem[],
): Promise<string[]> {
  const leases = items.flatMap(({ ref, lease }) =>
    lease ? [`--force-with-lease=${ref}:${lease}`] : [],
  );
  const refspecs = items.map(({ ref, id }) => `${id}:${ref}`);
  const git = repo.git.with({ config: [`remote.${remote}.mirror=false`] });
  try {
    const { pushed } = await withPorcelain(git, `push to '${remote}'`, (porcelain) =>
      porcelain.push([
        '--atomic',
        '--no-follow-tags',
        '--no-force-if-includes',
        ...leases,
        remote,
        ...refspecs,
      ]),
    );
    return items
      .map(({ ref }) => ref)
      .filter((ref) => !pushed.some((item) => item.remote === ref && item.alreadyUpdated));
  } catch (error) {
    throw error instanceof Fatal ? (rejection(remote, error) ?? error) : error;
  }
}

/** Reads the lines of `--porcelain` that start with `!`; git does not translate them. */
function rejection(remote: string, failure: Fatal): Fatal | undefined {
  const output = failure.problems[0]?.details ?? [];
  const refused = output.flatMap(
    (line) => /^!\t[^:]*:(\S+\t.*)/.exec(line)?.[1]?.replace('\t', ' ') ?? [],
  );
  if (refused.length === 0) return undefined;
  const outrun = refused.some((line) => line.includes('[rejected]'));
  return new Fatal({
    message: `'${remote}' rejected the push, so nothing was sent`,
    details: [
      ...refused.filter((line) => !line.includes('(atomic push failed)')),
      ...output.filter((line) => line.startsWith('remote:')),
    ],
    hints: [
      outrun
        ? "it has changed since you last saw it: run 'git reintegrate --fetch --rebuild --push'"
        : 'remove the cause there, and push again',
    ],
  });
}

export async function requireBranchTip(
  repo: Repository,
  name: string,
  remote: string,
): Promise<Oid> {
  const tip = await findBranchTip(repo, name, remote);
  if (tip !== null) return tip;
  throw fatal(
    `there is no branch '${name}', here or on '${remote}'`,
    'check the name, or build the branch with --rebuild',
  );
}
