// Questions about ancestry.
import type { Oid } from '../model/objects.ts';
import type { Git } from './process.ts';

/** A commit is its own ancestor. */
export async function isAncestor(git: Git, ancestor: Oid, descendant: Oid): Promise<boolean> {
  if (ancestor === descendant) return true;
  return (
    (await git.run(['merge-base', '--is-ancestor', ancestor, descendant], { expect: [1] })).code ===
    0
  );
}

export async function mergeBase(git: Git, one: Oid, other: Oid): Promise<Oid | undefined> {
  return (await git.line(['merge-base', one, other], { expect: [1] })) || undefined;
}

export async function commonAncestor(git: Git, commits: readonly Oid[]): Promise<Oid | undefined> {
  return (await git.line(['merge-base', '--octopus', ...commits], { expect: [1] })) || undefined;
}
