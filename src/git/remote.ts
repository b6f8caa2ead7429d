// Fetching and pushing, with the user's own credentials and settings.
import type { Oid } from '../model/objects.ts';
import { fatal, Fatal } from '../problem.ts';
import { didYouMean, lines } from '../wording.ts';
import { withPorcelain } from './porcelain.ts';
import { branchRef, forgetListedRefs, readRef } from './refs.ts';
import type { Repository } from './repository.ts';

export interface PushItem {
  ref: string;
  /** Null deletes the ref. */
  id: Oid | null;
  /** While the remote has this other ref, a leased ref that is gone there was deleted on purpose. */
  witness?: string;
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
  forgetListedRefs(repo);
  await withPorcelain(repo.git, `fetch from '${remote}'`, (porcelain) =>
    porcelain.fetch([...fixed, ...flags, remote, ...refspecs]),
  );
}

/** All or nothing. Returns the refs that changed. `retry` is the command for when others were first. */
export async function pushRefs(
  repo: Repository,
  remote: string,
  items: readonly PushItem[],
  retry: string,
): Promise<string[]> {
  try {
    return await pushOnce(repo, remote, items);
  } catch (error) {
    const refused = error instanceof Fatal ? refusalsIn(error) : [];
    if (!(error instanceof Fatal) || refused.length === 0) throw error;
    // A lease on a ref that was deleted there can never be met, and no fetch need tell us so.
    const leased = items.filter(
      ({ ref, lease }) =>
        lease && refused.some((line) => line.startsWith(`${ref} [rejected] (stale`)),
    );
    const present =
      leased.length > 0
        ? await listRemote(repo, remote, [
            ...new Set(leased.flatMap(({ ref, witness = ref }) => [ref, witness])),
          ])
        : [];
    const gone = leased.filter(
      ({ ref, witness = ref }) => !present.includes(ref) && !present.includes(witness),
    );
    if (gone.length === 0) throw rejection(remote, error, retry);
    return pushRefs(
      repo,
      remote,
      items.flatMap((item) =>
        !gone.includes(item) ? item : item.id ? { ...item, lease: undefined } : [],
      ),
      retry,
    );
  }
}

async function listRemote(
  repo: Repository,
  remote: string,
  refs: readonly string[],
): Promise<string[]> {
  const listed = await withPorcelain(repo.git, `reach '${remote}'`, (porcelain) =>
    porcelain.listRemote([remote, ...refs]),
  );
  return lines(listed).map((line) => line.slice(line.indexOf('\t') + 1));
}

async function pushOnce(
  repo: Repository,
  remote: string,
  items: readonly PushItem[],
): Promise<string[]> {
  const leases = items.flatMap(({ ref, lease }) =>
    lease ? [`--force-with-lease=${ref}:${lease}`] : [],
  );
  const refspecs = items.map(({ ref, id }) => `${id ?? ''}:${ref}`);
  const git = repo.git.with({ config: [`remote.${remote}.mirror=false`] });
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
}

/** Reads the lines of `--porcelain` that start with `!`; git does not translate them. */
function refusalsIn(failure: Fatal): string[] {
  return (failure.problems[0]?.details ?? []).flatMap(
    (line) => /^!\t[^:]*:(\S+\t.*)/.exec(line)?.[1]?.replace('\t', ' ') ?? [],
  );
}

function rejection(remote: string, failure: Fatal, retry: string): Fatal {
  const output = failure.problems[0]?.details ?? [];
  const refused = refusalsIn(failure).filter((line) => !line.includes('(atomic push failed)'));
  const outrun = refused.some((line) => line.includes('[rejected]'));
  return new Fatal({
    message: `'${remote}' rejected the push, so nothing was sent`,
    details: [...refused, ...output.filter((line) => line.startsWith('remote:'))],
    hints: [
      outrun
        ? `it has changed since you last saw it: run '${retry}'`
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
