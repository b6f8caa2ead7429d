import type { Context } from '../../context.ts';
import type { Forge, ForgeRequest } from '../../forge/forge.ts';
import { openForge } from '../../forge/open.ts';
import { type ForgePlace, locateForge, noForge } from '../../forge/place.ts';
import { inLanes } from '../../lanes.ts';
import {
  keyOfQuery,
  type RequestFilters,
  type SourceItem,
  type SourceQuery,
} from '../../model/source.ts';
import { isBadInput } from '../../problem.ts';
import type { SourceResults } from '../../store/source-results.ts';

// Asks a forge which requests a sheet's lines mean.
const callsAtOnce = 4;
/** From this many on, the list of open requests takes fewer calls than asking for each. */
const worthListing = 10;

/** By the key of each query; all are of one source. A request that no forge can tell of has no entry. */
export async function listRequests(
  context: Context,
  queries: readonly SourceQuery[],
  sourceResults: SourceResults,
): Promise<Map<string, SourceItem[]>> {
  const [first] = queries;
  const place = first && (await locateForge(context.repo, context.settings.remote, first.source));
  const hasQuery = queries.some(({ kind }) => kind === 'query');
  if (!place) {
    if (hasQuery) throw noForge(first?.source ?? '');
    return new Map();
  }
  try {
    const lister = new RequestLister(await openForge(context, place), place);
    return await lister.list(queries, sourceResults, hasQuery || queries.length >= worthListing);
  } catch (error) {
    // Git alone can fetch a request by its number, so a forge that was only guessed at is not needed.
    if (hasQuery || place.isConfigured || !isBadInput(error)) {
      throw error;
    }
    context.listener.warn({ message: `${error.message}, so the requests go without their titles` });
    return new Map();
  }
}

class RequestLister {
  private readonly known = new Map<number, ForgeRequest | undefined>();

  constructor(
    private readonly forge: Forge,
    private readonly place: ForgePlace,
  ) {}

  async list(
    queries: readonly SourceQuery[],
    sourceResults: SourceResults,
    listsAll: boolean,
  ): Promise<Map<string, SourceItem[]>> {
    const { forge, known } = this;
    for (const request of listsAll ? await forge.openRequests() : []) {
      known.set(request.number, request);
    }
    // When a request closes while the pages are read, another slips between two of them.
    const expected = queries.flatMap((query) =>
      query.kind === 'request'
        ? query.number
        : (sourceResults.to(query)?.items ?? []).flatMap(({ request }) => request?.number ?? []),
    );
    await inLanes(
      [...new Set(expected)].filter((number) => !known.has(number)),
      callsAtOnce,
      async (number) => {
        known.set(number, await forge.request(number));
      },
    );

    const lists = new Map<string, SourceItem[]>();
    for (const query of queries) {
      if (query.kind === 'query') {
        lists.set(
          keyOfQuery(query),
          (await this.matching(query.filters)).map((each) => this.itemOf(each)),
        );
      }
      const request = query.kind === 'request' && known.get(query.number);
      if (request) lists.set(keyOfQuery(query), [this.itemOf(request)]);
    }
    return lists;
  }

  /** The forges' own filters differ, and Gitea's passes over a label that it does not know. */
  private async matching(filters: RequestFilters): Promise<ForgeRequest[]> {
    const has = (names: readonly string[], name: string): boolean =>
      names.some((each) => each.toLowerCase() === name.toLowerCase());
    const candidates = [...this.known.values()].filter(
      (request): request is ForgeRequest =>
        request?.state === 'open' &&
        (filters.drafts || !request.isDraft) &&
        filters.labels.every((label) => has(request.labels, label)) &&
        !filters.notLabels.some((label) => has(request.labels, label)) &&
        (filters.authors.length === 0 || has(filters.authors, request.author)) &&
        (filters.targets.length === 0 || filters.targets.includes(request.target)),
    );
    const found: ForgeRequest[] = [];
    await inLanes(candidates, callsAtOnce, async (request) => {
      if (filters.approved && !(await this.forge.isApproved(request))) return;
      if (!filters.checksPass || (await this.forge.checksPass(request))) found.push(request);
    });
    return found.sort((one, other) => one.number - other.number);
  }

  private itemOf({
    number,
    title,
    author,
    state,
    url,
    head,
    mergeCommit,
  }: ForgeRequest): SourceItem {
    const { project, isOurs } = this.place;
    const oneLine = (text: string): string =>
      text
        .toWellFormed()
        .replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, ' ')
        .trim();
    return {
      commit: head,
      request: {
        number,
        title: oneLine(title),
        author: oneLine(author),
        state,
        url,
        mergeCommit: state === 'merged' ? mergeCommit : undefined,
        project: isOurs ? project : undefined,
      },
    };
  }
}
