// Turns a name from a sheet or the command line into a commit. No name is read as an option.
import type { Oid } from '../model/objects.ts';
import { remembered } from '../remembered.ts';
import type { Repository } from './repository.ts';

export interface Resolved {
  commit: Oid;
  /** The annotated tag that led there, if one did. */
  tag?: Oid;
}

export async function resolveRev(repo: Repository, rev: string): Promise<Resolved | undefined> {
  if (rev === '' || rev.startsWith('-')) return undefined;
  const found = await repo.objects.info(
    rev.includes('@{') || rev.includes(':.') ? await lookUpAlone(repo, rev) : rev,
  );
  if (found?.type === 'commit') return { commit: found.id };
  const peeled =
    found?.type === 'tag' ? await repo.objects.info(`${found.id}^{commit}`) : undefined;
  return found && peeled && { commit: peeled.id, tag: found.id };
}

export async function resolveCommit(repo: Repository, rev: string): Promise<Oid | undefined> {
  return (await resolveRev(repo, rev))?.commit;
}

const presentIn = remembered<Repository['objects'], Set<string>>(() => new Set());

/** Those of the commits that this clone has, each once. */
export async function presentCommits(
  repo: Repository,
  ids: Iterable<string | null | undefined>,
): Promise<Oid[]> {
  const known = presentIn(repo.objects);
  const found = await Promise.all(
    [...new Set(ids)].map(async (id) => id && (known.has(id) ? id : resolveCommit(repo, id))),
  );
  for (const id of found) if (id) known.add(id);
  return [...new Set(found.flatMap((id) => id || []))];
}

/** The ref that a name stands for, such as `refs/heads/main` for `HEAD`; else nothing. */
export function fullRefName(repo: Repository, rev: string): Promise<string> {
  return lookUpAlone(repo, rev, '--symbolic-full-name');
}

// Git dies on a bad reflog, upstream or relative path, which would end the shared process.
function lookUpAlone(repo: Repository, rev: string, ...flags: string[]): Promise<string> {
  return repo.git.line(['rev-parse', '--quiet', '--verify', ...flags, '--end-of-options', rev], {
    expect: [1],
    doubt: [128],
  });
}
