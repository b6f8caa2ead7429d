// `git commit-tree`, for the commits that only git can write: signed, or in another encoding.
import type { Oid } from '../model/objects.ts';
import type { Environment } from '../system/place.ts';
import type { NewCommit } from './commit-object.ts';
import type { Git } from './process.ts';

/** `sign` is `--gpg-sign`, with or without a key, or `--no-gpg-sign`. */
export function commitTree(git: Git, commit: NewCommit, sign: string): Promise<Oid> {
  const parents = commit.parents.flatMap((parent) => ['-p', parent]);
  return git.line(['commit-tree', sign, ...parents, commit.tree], {
    input: commit.message,
    env: authorVariables(commit.author),
  });
}

/** The environment under which git writes this author line. */
export function authorVariables(author: string): Environment {
  const [, name, email, date = ''] = /^(.*?) ?<(.*)> (.*)$/.exec(author) ?? [];
  return { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: `@${date}` };
}
