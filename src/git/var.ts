// Who is committing, from `git var`.
import type { Oid } from '../model/objects.ts';
import { Fatal } from '../problem.ts';
import { remembered } from '../remembered.ts';
import { lines } from '../wording.ts';
import { standIn, writeCommit } from './commit-object.ts';
import type { Result } from './process.ts';
import type { Repository } from './repository.ts';

/** Each as a commit stores it: `Name <mail> 1700000000 +0100`. */
export interface Identity {
  author: string;
  committer: string;
}

export async function requireIdentity(repo: Repository): Promise<Identity> {
  const identity = await lookUp(repo);
  if (typeof identity !== 'string') return identity;
  throw new Fatal({
    message: 'git has no identity to make commits with',
    details: lines(identity).slice(-1),
    hints: [
      "set it with 'git config user.name \"Your Name\"' and 'git config user.email <address>'",
    ],
  });
}

/** For commits that nobody will see, so that they need no identity of the user's. */
export function withStandInIdentity(repo: Repository): Repository {
  const env = Object.fromEntries(
    ['AUTHOR', 'COMMITTER'].flatMap((role) => [
      [`GIT_${role}_NAME`, standIn.name],
      [`GIT_${role}_EMAIL`, standIn.email],
    ]),
  );
  return { ...repo, git: repo.git.with({ env }) };
}

/** A commit for our own records. Like a stash, it needs no identity. */
export async function writeRecordCommit(
  repo: Repository,
  commit: { tree: Oid; parents: readonly Oid[]; message: string; author?: string },
): Promise<Oid> {
  const { author, committer } = await recordingIdentity(repo);
  return writeCommit(repo, {
    ...commit,
    author: commit.author ?? author,
    committer,
    parents: [...new Set(commit.parents)],
  });
}

/** The user's identity, or a stand-in if there is none. */
export async function recordingIdentity(repo: Repository): Promise<Identity> {
  const identity = await lookUp(repo);
  const nobody = `${standIn.name} <${standIn.email}> ${Math.floor(Date.now() / 1000)} +0000`;
  return typeof identity === 'string' ? { author: nobody, committer: nobody } : identity;
}

/** The identity, or git's words on why there is none. */
const lookUp = remembered(async (repo: Repository): Promise<Identity | string> => {
  const ask = (name: string): Promise<Result> => repo.git.run(['var', name], { doubt: [128] });
  const asking = ask('GIT_COMMITTER_IDENT');
  const [author, committer] = await Promise.all([
    isOnePerson(repo) ? asking : ask('GIT_AUTHOR_IDENT'),
    asking,
  ]);
  const failed = [author, committer].find((result) => result.code !== 0);
  return failed?.stderr ?? { author: author.stdout.trim(), committer: committer.stdout.trim() };
});

/** Whether nothing tells the author from the committer. */
function isOnePerson({ git, config }: Repository): boolean {
  const { env } = git.place;
  return (
    config.matching(/^(author|committer)\./).length === 0 &&
    ['NAME', 'EMAIL', 'DATE'].every(
      (part) => env[`GIT_AUTHOR_${part}`] === env[`GIT_COMMITTER_${part}`],
    )
  );
}
