// What a proposal once had, and does not bring into its target after all. A topic may be resolved
// away at a stop or by a rule, or lose its lines to a reviewer's commit.
import type { Context } from '../../context.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { linesOf } from '../../git/file-content.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { newestOnLine } from '../../replay/landing/default-branch.ts';
import { LandingTrials } from '../../replay/landing/trials.ts';
import type { Version } from './versions.ts';

/** Those of the versions of whose change `head` lacks some or, once it `hasLanded`, the target's tip. */
export async function findTakenOut(
  { repo }: Context,
  versions: readonly Version[],
  builds: readonly BuildRecord[],
  { head, target, hasLanded }: { head: Oid; target: Oid; hasLanded: boolean },
): Promise<Set<Version>> {
  // A command writes such a file anew, so that it keeps the lines of neither side.
  const generated = builds
    .flatMap(({ results }) => results.flatMap(({ rules = [] }) => rules))
    .flatMap(({ rule, path }) => (rule.how === 'exec' ? path : []));
  const trials = new LandingTrials(repo, target);
  const isTakenOut = async ({ commit }: Version): Promise<boolean> => {
    const fork = await newestOnLine(repo.git, target, commit);
    if (!fork) return false;
    const lacks = async (holder: Oid): Promise<boolean> => {
      const effect = await trials.effect(fork, commit, holder);
      if (effect !== 'a conflict') return effect === 'a change';
      return someOf(
        await differingPaths(repo.git, fork, commit),
        async (path) => !generated.includes(path) && lacksLines(repo, path, [fork, commit, holder]),
      );
    };
    // In the target, a conflict says only that work has gone on.
    const isGone =
      (await lacks(head)) ||
      (hasLanded && (await trials.effect(fork, commit, target)) === 'a change');
    // A topic that is built on it may take its lines out.
    const undoes = async ({ commit: other }: Version): Promise<boolean> =>
      other !== commit && (await isAncestor(repo.git, commit, other)) && lacks(other);
    return isGone && !(await someOf(versions, undoes));
  };
  const found = new Set<Version>();
  try {
    for (const version of versions) if (await isTakenOut(version)) found.add(version);
  } finally {
    await trials.close();
  }
  return found;
}

/** A line that was added counts as kept if some new line of the holder has all its words. */
async function lacksLines(
  repo: Repository,
  path: string,
  [fork, commit, holder]: readonly [Oid, Oid, Oid],
): Promise<boolean> {
  const [before, after, now] = [
    await linesOf(repo, fork, path),
    await linesOf(repo, commit, path),
    await linesOf(repo, holder, path),
  ];
  const gained = (one: typeof now, other: typeof now): string[] =>
    [...one].flatMap(([line, times]) => (times > (other.get(line) ?? 0) ? line : []));
  const added = gained(after, before);
  if (added.length === 0) {
    return gained(before, after).some((line) => !after.has(line) && now.has(line));
  }
  const wordsOf = (line: string): string[] => line.match(/[\w.\u0080-\u00ff]+/g) ?? [];
  const rewritten = gained(now, before).map((line) => new Set(wordsOf(line)));
  return added.some(
    (line) =>
      !now.has(line) && !rewritten.some((words) => wordsOf(line).every((word) => words.has(word))),
  );
}

async function someOf<T>(
  items: readonly T[],
  test: (item: T) => Promise<boolean>,
): Promise<boolean> {
  for (const item of items) if (await test(item)) return true;
  return false;
}
