// Finds the topic that a fixup adapts a merge to. No partner is better than a wrong one: without
// one the fixup always applies, and with a wrong one it could be left out while it is needed.
import { treeOf } from '../../git/commit-object.ts';
import { differingPaths, patchBetween } from '../../git/diff-tree.ts';
import { contentOf } from '../../git/file-content.ts';
import { findWords } from '../../git/grep.ts';
import { treesOfChange } from '../../git/partial-change.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt } from '../../git/tree-object.ts';
import { groupsWithCommits, nextStep, type Replayed, tipOf } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import { isTopicStep } from '../../model/step.ts';
import type { Topic } from '../../model/topic.ts';
import type { NamedCommit } from '../../store/fixups/facts.ts';
import type { Backends } from '../backends/backends.ts';

/** An earlier topic, with the tips around it. */
type Candidate = Readonly<{ topic: Topic; before: Oid; after: Oid }>;

export type Partner = NamedCommit & { readonly isInConflict: boolean };

const maxWords = 50;

/**
 * `change` is the fixup's commit, on top of the next step of `build`. `culprits` are the names of
 * what that step conflicts with.
 */
export async function findPartner(
  backends: Backends,
  build: Replayed,
  change: Oid,
  culprits: readonly string[],
): Promise<Partner | undefined> {
  const { repo } = backends.context;
  const owner = nextStep(build);
  if (!owner || !isTopicStep(owner)) return undefined;
  const earlier = groupsWithCommits(build).flatMap(({ lead, result, before, after }) =>
    isTopicStep(lead) && lead.origin !== 'prelude' && lead.topic.id !== owner.topic.id
      ? {
          topic: { ...lead.topic, commit: result.held?.commit ?? lead.topic.commit },
          before,
          after,
        }
      : [],
  );
  if (earlier.length === 0) return undefined;
  const paths = await differingPaths(repo.git, `${change}^`, change);

  const writer = await writerOfLines(backends, earlier, change, paths);
  const suspects = writer
    ? [writer]
    : await topicsThatAddedNames(repo, build, earlier, change, paths);
  const byConflict =
    culprits.length === 1
      ? earlier.findLast(({ topic }) => culprits.includes(topic.localRev))
      : undefined;
  const topic = suspects.length > 1 ? undefined : (suspects[0] ?? byConflict)?.topic;
  return (
    topic && { id: topic.id, commit: topic.commit, isInConflict: culprits.includes(topic.localRev) }
  );
}

/** A topic that can be taken out before the fixup, and not after it, wrote what the fixup changes. */
async function writerOfLines(
  backends: Backends,
  earlier: readonly Candidate[],
  change: Oid,
  paths: readonly string[],
): Promise<Candidate | undefined> {
  const { repo } = backends.context;
  const { before: plain, after: fixed } = await treesOfChange(repo, change);
  for (const candidate of earlier.toReversed()) {
    const touches = await Promise.all(paths.map((path) => isTouched(repo, candidate, path)));
    if (!touches.includes(true)) continue;
    const [withIt, without] = [
      await treeOf(repo, candidate.after),
      await treeOf(repo, candidate.before),
    ];
    const stuck = async (tree: Oid): Promise<string[]> =>
      (await (await backends.merger()).mergeTrees(withIt, tree, without)).files.map(
        ({ path }) => path,
      );
    const anyway = await stuck(plain);
    if ((await stuck(fixed)).some((path) => paths.includes(path) && !anyway.includes(path))) {
      return candidate;
    }
  }
  return undefined;
}

/** The topics that brought in a name which the fixup starts to use: new to that file, or to the whole tree. */
async function topicsThatAddedNames(
  repo: Repository,
  build: Replayed,
  earlier: readonly Candidate[],
  change: Oid,
  paths: readonly string[],
): Promise<Candidate[]> {
  const lines = (await patchBetween(repo.git, `${change}^`, change)).toString('latin1').split('\n');
  const wordsAfter = (sign: string): Set<string> =>
    wordsIn(
      lines
        .filter((line) => line.startsWith(sign) && !line.startsWith(`${sign.repeat(3)} `))
        .join('\n'),
    );
  const old = wordsAfter('-');
  const words = [...wordsAfter('+')].filter((word) => !old.has(word)).slice(0, maxWords);
  if (words.length === 0) return [];

  const [inBase, inTip] = await Promise.all([
    findWords(repo.git, build.base.commit, words),
    findWords(repo.git, tipOf(build), words),
  ]);
  const holds = async (commit: Oid, path: string, word: string): Promise<boolean> => {
    const entry = await entryAt(repo, await treeOf(repo, commit), path);
    return wordsIn((await contentOf(repo, entry)).toString('latin1')).has(word);
  };
  const adders = new Set<Candidate>();
  for (const [word, holders] of inTip) {
    const known = inBase.get(word);
    const places = [...holders].filter(
      (path) => !known || (paths.includes(path) && !known.has(path)),
    );
    search: for (const candidate of places.length > 0 ? earlier : []) {
      for (const path of places) {
        if (
          !(await isTouched(repo, candidate, path)) ||
          (await holds(candidate.before, path, word)) ||
          !(await holds(candidate.after, path, word))
        ) {
          continue;
        }
        adders.add(candidate);
        break search;
      }
    }
  }
  return [...adders];
}

async function isTouched(
  repo: Repository,
  { before, after }: Candidate,
  path: string,
): Promise<boolean> {
  const [one, other] = await Promise.all(
    [before, after].map((commit) => repo.objects.info(`${commit}:${path}`)),
  );
  return one?.id !== other?.id;
}

function wordsIn(text: string): Set<string> {
  return new Set(text.match(/\b[a-z_]\w{2,}/gi));
}
