// Reading refs, and moving them all at once or not at all.
import { joinNul } from '../bytes.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { shortRef } from '../model/topic.ts';
import { fatal } from '../problem.ts';
import { lines } from '../wording.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';

export function branchRef(name: string): string {
  return `refs/heads/${name}`;
}

export async function readRef(repo: Repository, ref: string): Promise<Oid | null> {
  return (await repo.objects.info(ref))?.id ?? null;
}

/** Full names and ids, sorted by name, without symbolic refs. */
export async function listRefs(git: Git, ...prefixes: string[]): Promise<Map<string, Oid>> {
  const listed = await git.text([
    'for-each-ref',
    '--format=%(refname) %(objectname) %(symref)',
    ...prefixes,
  ]);
  const rows = lines(listed).map((line) => line.split(' ') as [string, Oid, string]);
  return new Map(rows.filter((row) => row[2] === '').map(([ref, id]) => [ref, id]));
}

/** Fails, changing nothing, unless every ref is where its update expects it. */
export async function updateRefs(
  repo: Repository,
  updates: readonly RefUpdate[],
  reason: string,
): Promise<void> {
  const none = '0'.repeat(repo.idLength);
  const fields = updates
    .filter(({ from, to }) => from !== to)
    .flatMap(({ ref, from, to }) => [`update ${ref}`, to ?? none, from ?? none]);
  if (fields.length === 0) return;
  // With start and commit, git drops a transaction whose input was cut short.
  await repo.git.uninterruptible.run(
    ['update-ref', '--create-reflog', '-m', reason, '--stdin', '-z'],
    {
      input: joinNul(['start', ...fields, 'commit']),
    },
  );
}

export async function setOrigHead(git: Git, id: Oid): Promise<void> {
  await git.run(['update-ref', '--no-deref', 'ORIG_HEAD', id]);
}

/** The branch that HEAD names, or null when it is detached. */
export async function currentBranch(git: Git): Promise<string | null> {
  const ref = await git.line(['symbolic-ref', '--quiet', 'HEAD'], { expect: [1] });
  return ref.startsWith('refs/heads/') ? shortRef(ref) : null;
}

/** The rules of git-check-ref-format(1), for branches. */
export function isBranchName(name: string): boolean {
  // eslint-disable-next-line no-control-regex
  const bad = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|(^|\/)\.|\.lock($|\/)|^[-/]|[./]$|^(@|HEAD|)$/;
  return !bad.test(name);
}

export function requireBranchName(name: string): string {
  if (isBranchName(name)) return name;
  throw fatal(
    `'${name}' is not a valid branch name`,
    "see 'git help check-ref-format' for the rules",
  );
}
