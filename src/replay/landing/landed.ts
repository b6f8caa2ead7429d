// Finds the topics' patches in the base, with a few git processes however many topics there are.
// Each test is dearer than the one before, and sees only what passed it: the same paths, then the
// same changed lines, then the same patch or a trial merge.
import { treeOf } from '../../git/commit-object.ts';
import { commitPaths, patchIds } from '../../git/diff-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { reachable } from '../../git/rev-list.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { TreeMerger } from '../backends/tree-merger.ts';
import { BaseHistory } from './base-history.ts';

export interface TopicHistory {
  tip: Oid;
  /** Its commits that the base lacks, children first. */
  commits: CommitSummary[];
}

export interface Landing {
  /** The commits whose patch the base has too. */
  same: Set<Oid>;
  by?: 'rebase' | 'squash';
}

/** A commit of a topic, or the tip of a whole one, and a commit of the base that is like it. */
type Pair = readonly [own: Oid, suspect: Oid];

export async function findLandings(
  repo: Repository,
  base: Oid,
  topics: readonly TopicHistory[],
): Promise<Landing[]> {
  const { git } = repo;
  const patches = topics.map(({ commits }) =>
    commits.filter(({ parents }) => parents.length <= 1).map(({ id }) => id),
  );
  const forks = topics.map(forkPoints);
  // Nothing can have landed if the base has not moved since the topics left it.
  const mayHaveLanded = forks.some(
    (points, topic) => patches[topic]?.length && points.join() !== base,
  );
  if (!mayHaveLanded) return topics.map(() => ({ same: new Set() }));
  // 1. Which commits of the base touch the same paths as one of a topic's, or as all of it?
  const [history, ownPaths] = await Promise.all([
    BaseHistory.load(repo, base, forks),
    commitPaths(git, [...new Set(patches.flat())]),
  ]);
  const wholes = new Map(
    topics.flatMap(({ tip, commits }, index) =>
      commits.length > 1 ? [[tip, `${tip} ${history.newestOf(forks[index] ?? [])}`]] : [],
    ),
  );
  const [basePaths, wholePaths] = await Promise.all([
    commitPaths(git, history.patches),
    commitPaths(git, [...wholes.values()]),
  ]);
  const byPaths = new Map<string | undefined, Oid[]>();
  for (const [id, paths] of basePaths) byPaths.set(paths, [...(byPaths.get(paths) ?? []), id]);

  const pairsOf = (topic: number, ids: readonly Oid[], paths: ReadonlyMap<Oid, string>): Pair[] =>
    ids.flatMap((id) =>
      (byPaths.get(paths.get(id)) ?? [])
        .filter((suspect) => history.isNewTo(topic, suspect))
        .map((suspect): Pair => [id, suspect]),
    );
  let singles = patches.map((ids, topic) => pairsOf(topic, ids, ownPaths));
  let squashes = topics.map(({ tip }, topic) => pairsOf(topic, [tip], wholePaths));

  // 2. Which of those change the same lines, and which are the same patch with its context?
  const [lineIds, wholeIds] = await Promise.all([
    patchIds(
      git,
      [...new Set([...singles.flat(2), ...squashes.flat().map(([, suspect]) => suspect)])],
      0,
    ),
    patchIds(git, [...new Set(squashes.flat().flatMap(([tip]) => wholes.get(tip) ?? []))], 0),
  ]);
  singles = singles.map((pairs) => matching(pairs, lineIds, lineIds));
  squashes = squashes.map((pairs) => matching(pairs, wholeIds, lineIds));
  const fullIds = await patchIds(git, [...new Set(singles.flat(2))], 3);

  // 3. Where only the lines match, a trial merge decides. Another rules out a later revert.
  const trials = new Trials(repo, base);
  const landings: Landing[] = [];
  try {
    for (const [index, { tip }] of topics.entries()) {
      const pairs = singles[index] ?? [];
      const same = new Set(matching(pairs, fullIds, fullIds).map(([id]) => id));
      const changing = (patches[index] ?? []).filter((id) => ownPaths.has(id));
      const allAlike =
        changing.length > 0 && changing.every((id) => pairs.some(([own]) => own === id));
      const rebased =
        allAlike &&
        (same.size === changing.length ||
          (await trials.hasAll(history.newestOf(pairs.map(([, suspect]) => suspect)), tip)));
      const squash = squashes[index]?.[0]?.[1];
      const by = rebased
        ? 'rebase'
        : squash && (await trials.hasAll(squash, tip))
          ? 'squash'
          : undefined;
      landings.push({ same, by: by && !(await trials.wasReverted(tip)) ? by : undefined });
    }
  } finally {
    await trials.close();
  }
  return landings;
}

/** `commits` are those of the tips that the base lacks, children first. */
export function historiesOf(
  commits: readonly CommitSummary[],
  tips: readonly Oid[],
): TopicHistory[] {
  const graph = new Map(commits.map(({ id, parents }) => [id, parents]));
  const position = new Map(commits.map(({ id }, index) => [id, index]));
  return tips.map((tip) => {
    const positions = [...reachable(graph, [tip])]
      .map((id) => position.get(id) ?? 0)
      .sort((one, other) => one - other);
    return { tip, commits: positions.flatMap((index) => commits[index] ?? []) };
  });
}

function matching(
  pairs: readonly Pair[],
  own: ReadonlyMap<Oid, string>,
  theirs: ReadonlyMap<Oid, string>,
): Pair[] {
  return pairs.filter(([id, suspect]) => own.has(id) && own.get(id) === theirs.get(suspect));
}

/** The commits of the base that the topic builds on. */
function forkPoints({ commits }: TopicHistory): Oid[] {
  const own = new Set(commits.map(({ id }) => id));
  return [...new Set(commits.flatMap(({ parents }) => parents).filter((id) => !own.has(id)))];
}

class Trials {
  private merger: TreeMerger | undefined;

  constructor(
    private readonly repo: Repository,
    private readonly base: Oid,
  ) {}

  async hasAll(commit: Oid, topic: Oid): Promise<boolean> {
    return (await this.merging(commit, topic)) === 'adds nothing';
  }

  async wasReverted(topic: Oid): Promise<boolean> {
    return (await this.merging(this.base, topic)) === 'adds';
  }

  async close(): Promise<void> {
    await this.merger?.close();
  }

  private async merging(commit: Oid, topic: Oid): Promise<'adds' | 'adds nothing' | 'conflicts'> {
    this.merger ??= await TreeMerger.open(this.repo);
    const { clean, tree } = await this.merger.merge(commit, topic, ['--allow-unrelated-histories']);
    if (!clean) return 'conflicts';
    return tree === (await treeOf(this.repo, commit)) ? 'adds nothing' : 'adds';
  }
}
