// Works out what a base has of each topic. A wrong "landed" loses work, so every doubt goes the
// other way.
import { readCommit } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { reachable, revertMentions } from '../../git/rev-list.ts';
import type { Landing, Revert } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import { openLandingCache } from '../../store/cache.ts';
import { mergingFingerprint } from '../../store/merge-settings.ts';
import { BaseChanges, type Span } from './base-changes.ts';
import { BaseHistory } from './base-history.ts';
import { CopyFinder, type Search } from './copies.ts';
import { Reverts } from './reverts.ts';
import { forkPoints, readTopicHistories, type TopicHistory } from './topic-history.ts';

const maxBackedOut = 25;

/** The answers are looked for together, on first use, and remembered in this clone. */
export class Landings {
  private readonly known = new Map<Oid, Landing | undefined>();

  /** `expected` are the tips that will be asked about. */
  constructor(
    private readonly repo: Repository,
    private readonly base: Oid,
    private readonly expected: readonly Oid[] = [],
  ) {}

  async of(tip: Oid): Promise<Landing> {
    const { repo, base, known } = this;
    if (!known.has(tip)) {
      const cache = openLandingCache(repo, await mergingFingerprint(repo));
      const keyOf = (id: Oid): string => `${base} ${id}`;
      const wanted = [...new Set([tip, ...this.expected])];
      const unknown = wanted.filter((id) => !known.has(id) && !cache.get(keyOf(id)));
      for (const [id, landing] of unknown.length > 0
        ? await findLandings(repo, base, unknown)
        : []) {
        cache.set(keyOf(id), landing);
      }
      cache.save();
      for (const id of wanted) known.set(id, known.get(id) ?? cache.get(keyOf(id)));
    }
    return known.get(tip) ?? { same: [], landed: [], reverts: [] };
  }
}

async function findLandings(
  repo: Repository,
  base: Oid,
  tips: readonly Oid[],
): Promise<[Oid, Landing][]> {
  const { git } = repo;
  const { commits, topics } = await readTopicHistories(repo, base, tips);
  const forks = topics.map((topic) => topic.forks);
  // Nothing can have happened to them if the base has not moved since they left it.
  if (forks.flat().every((id) => id === base)) {
    return tips.map((tip) => [
      tip,
      { by: tip === base ? 'merge' : undefined, same: [], landed: [], reverts: [] },
    ]);
  }

  const changes = await BaseChanges.open(repo);
  const from = [base, ...topics.flatMap((topic) => topic.commits[0]?.id ?? [])];
  const loading = BaseHistory.load(repo, base, topics);
  const [history, named] = await allEnded([
    loading,
    loading.then(({ range }) => revertMentions(git, { ...range, from })),
    changes.loadPaths(commits.filter(({ parents }) => parents.length <= 1).map(({ id }) => id)),
  ]);
  await changes.searchAmong(history.suspects(named.map(({ id }) => id)));
  const holders = new Map<Oid, number[]>();
  for (const [index, topic] of topics.entries()) {
    for (const { id } of topic.commits) holders.set(id, [...(holders.get(id) ?? []), index]);
  }
  const isNew = (id: Oid, suspect: Oid): boolean =>
    holders.get(id)?.some((topic) => history.isNewTo(topic, suspect)) ?? false;
  const search = { repo, history, changes, reverts: new Reverts(history, changes, named), isNew };
  const copies = new CopyFinder(search, commits.toReversed(), tips);

  const merges = forks.map((own, index) =>
    own.length === 0
      ? []
      : [...own.flatMap((fork) => history.mergesOf(fork)), ...history.mergesBelow(index)],
  );
  const [undone] = await allEnded([search.reverts.of([...new Set(merges.flat())]), copies.run()]);
  const landings: [Oid, Landing][] = [];
  for (const [index, topic] of topics.entries()) {
    const own = new Set(topic.commits.map(({ id }) => id));
    const ofMerges = (merges[index] ?? []).flatMap((merge) =>
      (undone.get(merge) ?? []).map((commit) => ({
        commit,
        undid: history.parentsOf(merge)[1] ?? merge,
      })),
    );
    // Its author may have reverted the revert already.
    const reverts = [
      ...new Map(
        [
          ...ofMerges,
          ...(await revertsOfTip(search, topic)),
          ...(await backOutsOf(search, topic)),
        ].map((each) => [each.commit, each]),
      ).values(),
    ]
      .filter(({ commit }) => !search.reverts.naming(commit).some((id) => own.has(id)))
      .sort((one, other) => (history.mayFollow(one.commit, other.commit) ? -1 : 1));
    const landed = await landedHeads(search, copies, topic, index);
    const by = topic.forks.includes(topic.tip)
      ? 'merge'
      : landed.includes(topic.tip)
        ? copies.landed.get(topic.tip)?.by
        : undefined;
    landings.push([
      topic.tip,
      {
        by: reverts.length > 0 ? undefined : by,
        same: [...own].filter((id) => copies.twins.has(id)),
        landed,
        reverts,
      },
    ]);
  }
  changes.save();
  return landings;
}

/** A topic that went in with no merge is reverted commit by commit. */
async function revertsOfTip(
  { repo, reverts, history }: Search,
  { tip, forks }: TopicHistory,
): Promise<Revert[]> {
  const found: Revert[] = [];
  for (let at = forks.includes(tip) ? tip : undefined; at;) {
    const id: Oid = at;
    const standing = await reverts.standing(
      reverts.naming(id).filter((each) => history.mayFollow(each, id)),
    );
    found.push(...[...standing].map((commit) => ({ commit, undid: id })));
    at = standing.size > 0 ? (await readCommit(repo, id)).parents[0] : undefined;
  }
  return found;
}

/** After a fast-forward nothing says where the topic began, so each length is tried. */
async function backOutsOf(
  { repo, history, changes, reverts }: Search,
  { tip }: TopicHistory,
): Promise<Revert[]> {
  if (!history.isOnMainLine(tip) || history.range.from.includes(tip)) return [];
  const spans: Span[] = [];
  for (
    let { parents } = await readCommit(repo, tip);
    parents[0] && !parents[1] && spans.length < maxBackedOut;
  ) {
    spans.push(`${parents[0]} ${tip}`);
    if (!(await repo.objects.info(parents[0]))) return [];
    ({ parents } = await readCommit(repo, parents[0]));
  }
  const found = await changes.find(spans, 'same', (_, suspect) => history.mayFollow(suspect, tip));
  return [...(await reverts.standing([...found.values()].flat()))].map((commit) => ({
    commit,
    undid: tip,
  }));
}

async function landedHeads(
  { history, changes, reverts }: Search,
  copies: CopyFinder,
  topic: TopicHistory,
  index: number,
): Promise<Oid[]> {
  const graph = new Map(topic.commits.map(({ id, parents }) => [id, parents]));
  const heads: Oid[] = [];
  const covered = new Set<Oid>();
  for (const { id } of topic.commits) {
    const copy = copies.landed.get(id);
    if (!copy || covered.has(id) || !history.isNewTo(index, copy.as)) continue;
    const below = reachable(graph, [id]);
    for (const each of below) covered.add(each);
    // One commit may have taken back all that landed in several.
    const fork = history.newestOf(forkPoints(topic.commits.filter((each) => below.has(each.id))));
    const spans = below.size > 1 && fork ? [`${id} ${fork}`] : [];
    const opposite = await changes.find(spans, 'inverse', (_, suspect) =>
      history.mayFollow(suspect, copy.as),
    );
    if ((await reverts.standing([...opposite.values()].flat())).size === 0) heads.push(id);
  }
  return heads;
}
