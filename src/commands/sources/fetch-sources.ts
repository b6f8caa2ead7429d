import type { Context } from '../../context.ts';
import { digest } from '../../digest.ts';
import { forgetListedRefs, listRefs, readRef, updateRefs } from '../../git/refs.ts';
import { inLanes } from '../../lanes.ts';
import type { RefUpdate } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import { keyOfQuery, nameOfQuery, type SourceItem, type SourceQuery } from '../../model/source.ts';
import { collecting, type Problem } from '../../problem.ts';
import type { PlacedQuery } from '../../replay/plan/fetched-topics.ts';
import { listSheets } from '../../store/sheets.ts';
import { SourceResults } from '../../store/source-results.ts';
import { count } from '../../wording.ts';
import { type Listed, listRequests } from './list-requests.ts';
import { SourceReader } from './source-reader.ts';

// Gets the topics that sheets take from pull requests and other repositories: first the forge's
// answer, then one `git fetch` for each source, several at once.
const stagingRefs = 'refs/reintegrate/incoming/';
const sourcesAtOnce = 4;

export class SourceFetcher {
  /** By the key of the query. */
  readonly failures = new Map<string, Problem[]>();
  private readonly asked = new Set<string>();

  constructor(
    private readonly context: Context,
    /** A dry run does not store its sheet, so what the stored one needs must stay too. */
    private readonly kept: SourceQuery[],
  ) {}

  /** `all` are the queries of every sheet, whose results are kept. */
  async fetch(
    queries: readonly PlacedQuery[],
    all: readonly PlacedQuery[],
  ): Promise<Notice | undefined> {
    const { context, asked } = this;
    const { repo } = context;
    this.kept.push(...all.map(({ query }) => query));
    const bySource = new Map<string, PlacedQuery[]>();
    for (const placed of queries) {
      const [name, source] = [
        `${keyOfQuery(placed.query)} ${placed.pin ?? ''}`,
        placed.query.source,
      ];
      if (!asked.has(name)) bySource.set(source, [...(bySource.get(source) ?? []), placed]);
      asked.add(name);
    }
    if (bySource.size === 0) return undefined;

    // What a killed fetch left must not pass for what a source has now.
    await updateRefs(repo, await this.stagedRemovals(), 'reintegrate: fetch');
    const sourceResults = await SourceResults.open(repo, await listSheets(repo));
    const news: string[] = [];
    // Two fetches cannot both change where history is cut off.
    const lanes = context.settings.workspace?.depth ? 1 : sourcesAtOnce;
    await inLanes([...bySource], lanes, async ([source, own]) => {
      news.push(...(await this.fetchSource(source, own, sourceResults)));
    });
    await sourceResults.save(this.kept, await this.stagedRemovals());
    if (this.failures.size > 0 && news.length === 0) return undefined;
    return {
      message:
        news.length > 0
          ? 'Fetched topics:'
          : `${count(bySource.size, 'source has', 'sources have')} nothing new.`,
      details: news.sort(),
    };
  }

  private async fetchSource(
    source: string,
    queries: readonly PlacedQuery[],
    sourceResults: SourceResults,
  ): Promise<string[]> {
    const { context } = this;
    const fail = (failed: readonly PlacedQuery[], problems: readonly Problem[]): void => {
      const placed = problems.map((problem) => ({ ...problem, at: failed[0]?.at }));
      for (const { query } of failed) {
        this.failures.set(keyOfQuery(query), placed);
        sourceResults.outdate(query);
      }
    };
    const attempt = async <T>(
      own: readonly PlacedQuery[],
      task: () => Promise<T>,
    ): Promise<T | undefined> => {
      const problems: Problem[] = [];
      const result = await collecting(problems, task);
      if (problems.length > 0) fail(own, problems);
      return result;
    };

    const reader = await attempt(queries, () =>
      Promise.resolve(
        new SourceReader(
          context,
          source || context.settings.remote,
          `${stagingRefs}${digest(source)}/`,
        ),
      ),
    );
    if (!reader) return [];
    // A forge that is down does not keep git from fetching what has a name or a number.
    const ofForge = queries.filter(({ query }) => query.kind !== 'ref');
    const listing = await attempt(ofForge, () => listRequests(context, ofForge, sourceResults));
    const { lists = new Map<string, Listed>(), problems = [] } = listing ?? {};
    const unlisted = ofForge.filter(
      ({ query }) => !listing || (query.kind === 'query' && !lists.has(keyOfQuery(query))),
    );
    if (listing) fail(unlisted, problems);
    const open = queries.filter((placed) => !unlisted.includes(placed));
    const isKnown = (query: SourceQuery): boolean =>
      Boolean(sourceResults.to(query)?.items[0]?.commit);
    const isRead = await attempt(open, () => reader.fetch(open, lists, isKnown).then(() => true));

    const news: string[] = [];
    for (const placed of isRead ? open : []) {
      const { query } = placed;
      const [listed, before] = [lists.get(keyOfQuery(query)), sourceResults.to(query)?.items ?? []];
      const items = await attempt([placed], () =>
        reader.itemsFor(placed, listed?.items, before[0]?.request),
      );
      if (!items) continue;
      news.push(...changesIn(query, before, items));
      const local =
        query.kind === 'ref' && source === '' && (await readRef(context.repo, query.ref));
      sourceResults.set(query, {
        items,
        passedOver: listed?.passedOver,
        local: local || undefined,
      });
    }
    return news;
  }

  private async stagedRemovals(): Promise<RefUpdate[]> {
    const { repo } = this.context;
    forgetListedRefs(repo);
    return [...(await listRefs(repo, stagingRefs))].map(([ref, from]) => ({ ref, from, to: null }));
  }
}

function changesIn(
  query: SourceQuery,
  before: readonly SourceItem[],
  after: readonly SourceItem[],
): string[] {
  const [old, now] = [before, after].map(
    (items) =>
      new Map(
        items.flatMap(({ commit, request }) =>
          commit ? [[nameOfQuery(query).replace('*', String(request?.number)), commit]] : [],
        ),
      ),
  ) as [Map<string, string>, Map<string, string>];
  const named = (word: string, names: string[]): string[] =>
    names.length > 5
      ? [`${nameOfQuery(query)}: ${names.length} ${word}`]
      : names.map((name) => `${name}: ${word}`);
  return [
    ...named(
      'new',
      [...now.keys()].filter((name) => !old.has(name)),
    ),
    ...named(
      'changed',
      [...now.keys()].filter((name) => old.has(name) && old.get(name) !== now.get(name)),
    ),
    ...named(
      query.kind === 'query' ? 'no longer matched' : 'gone',
      [...old.keys()].filter((name) => !now.has(name)),
    ),
  ];
}
