// `git commit-tree`, for the commits that only git can write: signed, or in another encoding.
import type { NewCommit } from './commit-object.ts';
import type { Oid } from './objects.ts';
import type { Git } from './process.ts';

/** `sign` is `--gpg-sign`, with or without a key, or `--no-gpg-sign`. */
export function commitTree(git: Git, commit: NewCommit, sign: string): Promise<Oid> {
  const parents = commit.parents.flatMap((parent) => ['-p', parent]);
  const [, name, email, date = ''] = /^(.*?) ?<(.*)> (.*)$/.exec(commit.author) ?? [];
  return git.line(['commit-tree', sign, ...parents, commit.tree], {
    input: commit.message,
    env: { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: `@${date}` },
  });
}
