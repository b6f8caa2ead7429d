// Questions about ancestry.
import type { Oid } from '../model/objects.ts';
import { remembered } from '../remembered.ts';
import { lines } from '../wording.ts';
import type { Git } from './process.ts';

const ancestryOf = remembered<Git, Map<string, Promise<boolean>>>(() => new Map());

/** A commit is its own ancestor. */
export async function isAncestor(git: Git, ancestor: Oid, descendant: Oid): Promise<boolean> {
  if (ancestor === descendant) return true;
  const known = ancestryOf(git);
  const answer =
    known.get(ancestor + descendant) ??
    git
      .run(['merge-base', '--is-ancestor', ancestor, descendant], { expect: [1] })
      .then(({ code }) => code === 0);
  known.set(ancestor + descendant, answer);
  return answer;
}

/** For when a shallow clone has got more history. */
export function forgetAncestry(git: Git): void {
  ancestryOf(git).clear();
}

/** Spares `isAncestor` its process. */
export function noteNoAncestor(git: Git, commit: Oid, tip: Oid): void {
  ancestryOf(git).set(commit + tip, Promise.resolve(false));
}

export async function mergeBase(git: Git, one: Oid, other: Oid): Promise<Oid | undefined> {
  if (one === other) return one;
  return (await git.line(['merge-base', one, other], { expect: [1] })) || undefined;
}

export async function mergeBases(git: Git, one: Oid, other: Oid): Promise<Oid[]> {
  return lines(await git.text(['merge-base', '--all', one, other], { expect: [1] }));
}

export async function commonAncestor(git: Git, commits: readonly Oid[]): Promise<Oid | undefined> {
  if (commits.length === 1) return commits[0];
  // Some systems take only 32 KiB of arguments.
  const [first, rest] = [commits.slice(0, 400), commits.slice(400)];
  const found = await git.line(['merge-base', '--octopus', ...first], { expect: [1] });
  return found ? commonAncestor(git, [found, ...rest]) : undefined;
}
