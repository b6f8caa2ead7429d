// Questions about ancestry.
import type { Oid } from '../model/objects.ts';
import { inBatchesOf } from '../lanes.ts';
import { remembered } from '../remembered.ts';
import { lines } from '../wording.ts';
import type { Git, Result, RunOptions } from './process.ts';

const answersOf = remembered<Git, Map<string, Promise<Result>>>(() => new Map());
const nonAncestorsOf = remembered<Git, Set<string>>(() => new Set());
const longestKept = 16_384;
// Some systems take only 32 KiB of them.
const maxArguments = 400;

/** For a question whose answer depends only on the ids in it. One command asks many of them again. */
export async function askOfHistory(
  git: Git,
  args: readonly string[],
  options: Pick<RunOptions, 'expect'> & { input?: string },
): Promise<Result> {
  const [answers, key] = [answersOf(git), `${args.join(' ')}\n${options.input ?? ''}`];
  const answer = answers.get(key) ?? git.run(args, options);
  answers.set(key, answer);
  let isKept = false;
  try {
    isKept = key.length + (await answer).bytes.length <= longestKept;
    return await answer;
  } finally {
    if (!isKept) answers.delete(key);
  }
}

/** A commit is its own ancestor. */
export async function isAncestor(git: Git, ancestor: Oid, descendant: Oid): Promise<boolean> {
  if (ancestor === descendant) return true;
  if (nonAncestorsOf(git).has(ancestor + descendant)) return false;
  return (await ask(git, '--is-ancestor', ancestor, descendant)).code === 0;
}

/** For when a shallow clone has got more history. */
export function forgetAncestry(git: Git): void {
  answersOf(git).clear();
  nonAncestorsOf(git).clear();
}

/** Spares `isAncestor` its process. */
export function noteNoAncestor(git: Git, commit: Oid, tip: Oid): void {
  nonAncestorsOf(git).add(commit + tip);
}

export async function mergeBase(git: Git, one: Oid, other: Oid): Promise<Oid | undefined> {
  if (one === other) return one;
  return (await ask(git, one, other)).stdout.trim() || undefined;
}

export async function mergeBases(git: Git, one: Oid, other: Oid): Promise<Oid[]> {
  return lines((await ask(git, '--all', one, other)).stdout);
}

/** Commits that `tip` lacks. One that another of them has may be left out. Wrong dates do not mislead it. */
export async function independentOf(git: Git, tip: Oid, commits: readonly Oid[]): Promise<Oid[]> {
  const found: Oid[] = [];
  for (const batch of inBatchesOf(commits, maxArguments)) {
    found.push(...lines((await ask(git, '--independent', tip, ...batch)).stdout));
  }
  return found.filter((id) => id !== tip);
}

export async function commonAncestor(git: Git, commits: readonly Oid[]): Promise<Oid | undefined> {
  if (commits.length === 1) return commits[0];
  const [first, rest] = [commits.slice(0, maxArguments), commits.slice(maxArguments)];
  const found = (await ask(git, '--octopus', ...first)).stdout.trim();
  return found ? commonAncestor(git, [found, ...rest]) : undefined;
}

function ask(git: Git, ...words: string[]): Promise<Result> {
  return askOfHistory(git, ['merge-base', ...words], { expect: [1] });
}
