// Looks for a tip in the history of a base: its commits, copies of them, and reverts. It knows nothing
// of topics and their versions, so only holdings.ts may ask it.

import { digest } from '../../digest.ts';
import type { Repository } from '../../git/repository.ts';
import { reachable } from '../../git/rev-list.ts';
import { type Landing, nothingLanded, type Revert } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { allEnded } from '../../problem.ts';
import { openLandingCache } from '../../store/cache.ts';
import { mergingFingerprint } from '../../store/merge-settings.ts';
import { BaseChanges } from './base-changes.ts';
import { BaseHistory } from './base-history.ts';
import { CopyFinder, type SearchTools } from './copies.ts';
import { Reverts } from './reverts.ts';
import { squashSpans } from './squash-spans.ts';
import { forkPoints, readTopicHistories, type TopicHistory } from './topic-history.ts';
import { findTopicReverts } from './topic-reverts.ts';
import { findUnseenCopies } from './unseen-copies.ts';

/** The answers depend on ids alone, and are remembered in this clone. */
export class Search {
  private readonly known = new Map<Oid, Landing>();
  private readonly lines: Oid[];
  private running: Promise<unknown> = Promise.resolve();

  /** `homes` are the tips of the default branch. */
  constructor(
    private readonly repo: Repository,
    private readonly base: Oid,
    homes: readonly Oid[],
  ) {
    this.lines = [...new Set([base, ...homes])];
  }

  async of(tip: Oid): Promise<Landing> {
    await this.expect([tip]);
    return this.known.get(tip) ?? nothingLanded;
  }

  /** Looks for these together, which costs little more than one of them. */
  async expect(tips: readonly Oid[]): Promise<void> {
    if (tips.every((tip) => this.known.has(tip))) return;
    await (this.running = this.running.then(() => this.lookFor(tips)));
  }

  private async lookFor(tips: readonly Oid[]): Promise<void> {
    const { repo, base, lines, known } = this;
    const cache = openLandingCache(repo, await mergingFingerprint(repo));
    const prefix = digest(lines);
    const keyOf = (id: Oid): string => `${prefix} ${id}`;
    const wanted = [...new Set(tips)].filter((id) => !known.has(id));
    const unknown = wanted.filter((id) => !cache.get(keyOf(id)));
    for (const [id, landing] of unknown.length > 0
      ? await findLandings(repo, base, unknown, lines)
      : []) {
      cache.set(keyOf(id), landing);
    }
    cache.save();
    for (const id of wanted) known.set(id, cache.get(keyOf(id)) ?? nothingLanded);
  }
}

async function findLandings(
  repo: Repository,
  base: Oid,
  tips: readonly Oid[],
  lines: readonly Oid[],
): Promise<[Oid, Landing][]> {
  const { commits, topics } = await readTopicHistories(repo, base, tips);
  // Nothing can have happened to them if the base has not moved since they left it.
  if (topics.flatMap(({ forks }) => forks).every((id) => id === base)) {
    return tips.map((tip) => [tip, { ...nothingLanded, by: tip === base ? 'merge' : undefined }]);
  }

  const changes = await BaseChanges.open(repo);
  const [history] = await allEnded([
    BaseHistory.load(repo, base, topics),
    // What the search will ask of the topics does not have to wait for that.
    changes
      .loadPaths(commits.filter(({ parents }) => parents.length <= 1).map(({ id }) => id))
      .then(() => changes.loadPaths(squashSpans(commits.toReversed(), tips))),
  ]);
  await changes.searchAmong(history.suspects());

  const holders = new Map<Oid, number[]>();
  for (const [index, topic] of topics.entries()) {
    for (const { id } of topic.commits) holders.set(id, [...(holders.get(id) ?? []), index]);
  }
  const isNew = (id: Oid, suspect: Oid): boolean =>
    holders.get(id)?.some((topic) => history.isNewTo(topic, suspect)) ?? false;
  const tools = {
    repo,
    base,
    history,
    changes,
    reverts: new Reverts(history, changes),
    isNew,
  };
  const copies = new CopyFinder(tools, commits.toReversed(), tips);
  const [undone] = await allEnded([findTopicReverts(tools, topics, lines), copies.run()]);

  const isOpen = ({ tip, commits: own }: TopicHistory): boolean =>
    own.length > 0 && !copies.landed.has(tip) && !copies.undone.has(tip);
  const unseen = await findUnseenCopies(
    tools,
    [...topics.entries()].filter(([, topic]) => isOpen(topic)),
  );

  const landings: [Oid, Landing][] = [];
  for (const [index, topic] of topics.entries()) {
    const [own, reverts] = [topic.commits.map(({ id }) => id), undone[index] ?? []];
    const named = await namedReverts(tools, copies, topic, index);
    const landed = await landedHeads(tools, copies, { ...topic, named }, index);
    const by = topic.forks.includes(topic.tip)
      ? 'merge'
      : landed.includes(topic.tip)
        ? copies.landed.get(topic.tip)?.by
        : undefined;
    const undoneCopies = [
      unseen.get(topic.tip) ?? [],
      ...own.map((id) => copies.undone.get(id) ?? []),
    ].flat();
    landings.push([
      topic.tip,
      {
        by: reverts.length > 0 ? undefined : by,
        same: own.filter((id) => copies.twins.has(id)),
        landed,
        reverts,
        named,
        undoneCopies: by ? [] : undoneCopies,
      },
    ]);
  }
  changes.save();
  return landings;
}

/** People revert a commit of a squashed topic by its old id. A squash may also quote the message of an author's own revert. */
async function namedReverts(
  { history, reverts }: SearchTools,
  copies: CopyFinder,
  { commits }: TopicHistory,
  index: number,
): Promise<Revert[]> {
  const naming = commits.flatMap(({ id }) =>
    reverts.naming(id).map((commit) => ({ commit, undid: id, isSingle: true })),
  );
  if (naming.length === 0) return [];
  const made = new Set([
    ...copies.twins.values(),
    ...[...copies.landed.values()].map(({ as }) => as),
  ]);
  const later = naming.filter(
    ({ commit }) =>
      history.parentsOf(commit).length > 0 && history.isNewTo(index, commit) && !made.has(commit),
  );
  const standing = await reverts.standing(later.map(({ commit }) => commit));
  return later.filter(({ commit }) => standing.has(commit));
}

async function landedHeads(
  { history, changes, reverts }: SearchTools,
  copies: CopyFinder,
  topic: TopicHistory & Pick<Landing, 'named'>,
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
    const standing = await reverts.standing([...opposite.values()].flat());
    // What a build has merged from the side is another topic, and answers for itself.
    const line = reachable({ get: (each) => graph.get(each)?.slice(0, 1) }, [id]);
    for (const { commit, undid } of topic.named) {
      if (line.has(undid) && history.mayFollow(commit, copy.as)) standing.add(commit);
    }
    if (standing.size === 0) heads.push(id);
    copies.noteUndone(id, copy.as, [...standing]);
  }
  return heads;
}
