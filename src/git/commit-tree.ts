// `git commit-tree`, for the commits that only git can write: signed, or in another encoding.
import { withWindows1252 } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import type { Environment } from '../system/place.ts';
import type { NewCommit } from './commit-object.ts';
import type { Git } from './process.ts';

/** `sign` is `--gpg-sign`, with or without a key, or `--no-gpg-sign`. `isOwn` if the user is the author. */
export function commitTree(
  git: Git,
  commit: NewCommit,
  sign: string,
  isOwn: boolean,
): Promise<Oid> {
  const parents = commit.parents.flatMap((parent) => ['-p', parent]);
  return git.line(['commit-tree', sign, ...parents, commit.tree], {
    input: commit.message,
    env: isOwn
      ? { GIT_AUTHOR_DATE: authorVariables(commit.author).GIT_AUTHOR_DATE }
      : authorVariables(commit.author),
  });
}

/** The environment under which git writes this author line. */
export function authorVariables(author: string): Environment {
  // Node would mangle bytes that are not UTF-8.
  const [, name, email, date = ''] = /^(.*?) ?<(.*)> (.*)$/.exec(withWindows1252(author)) ?? [];
  return { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: `@${date}` };
}
