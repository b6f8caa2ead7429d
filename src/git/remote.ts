// The remotes, and where their branches are kept.
import type { Oid } from '../model/objects.ts';
import { shortRef } from '../model/topic.ts';
import { fatal } from '../problem.ts';
import { didYouMean } from '../wording.ts';
import { branchRef, readRef } from './refs.ts';
import { mapRef, parseRefspec } from './refspec.ts';
import type { Repository } from './repository.ts';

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

/** The name of an integration branch on the remote, which `remote.<name>.push` may change. */
export function publishedName({ config }: Repository, remote: string, name: string): string {
  const [ref] = config.all(`remote.${remote}.push`).flatMap((text) => {
    const refspec = parseRefspec(text);
    return (refspec && mapRef(branchRef(name), refspec.source, refspec.target)) ?? [];
  });
  return ref?.startsWith('refs/heads/') ? shortRef(ref) : name;
}

/** Our copy of the remote's integration branch. */
export function publishedRef(repo: Repository, remote: string, name: string): string {
  return trackingRef(remote, publishedName(repo, remote, name));
}

/** As git shows a URL. */
export function withoutLogin(url: string): string {
  return url.replace(/^([a-z][\w+.-]*:\/\/)[^/]*@/i, '$1').replace(/^[^/:@]*@(?=[^/]*:)/, '');
}

/** As it can be typed: ssh needs its user, whereas over HTTP that may be a token. */
export function withoutPassword(url: string): string {
  return /^https?:/i.test(url) ? withoutLogin(url) : url.replace(/(:\/\/[^/:@]*):[^/@]*@/, '$1@');
}

/** Where git would go for this remote or URL, after `insteadOf`. */
export function urlOf({ git }: Repository, place: string): Promise<string> {
  return git.line(['ls-remote', '--get-url', '--', place]);
}

/** In a fresh clone, an integration branch exists only on the remote. */
export async function findBranchTip(
  repo: Repository,
  name: string,
  remote: string,
): Promise<Oid | null> {
  return (await readRef(repo, branchRef(name))) ?? readRef(repo, publishedRef(repo, remote, name));
}

export function configuredRefspecs(repo: Repository, remote: string): string[] {
  return repo.config.all(`remote.${remote}.fetch`);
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

/** Whether a plain fetch gets a copy of each of the remote's branches. */
export function tracksAllBranches(repo: Repository, remote: string): boolean {
  const all = `refs/heads/*:${trackingRef(remote, '*')}`;
  return configuredRefspecs(repo, remote).some((text) => text.endsWith(all));
}
