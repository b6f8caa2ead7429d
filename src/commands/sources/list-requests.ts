// Asks a forge which requests a sheet's lines mean.
import type { Context } from '../../context.ts';
import { ForgeError } from '../../forge/errors.ts';
import type { Forge, ForgeRequest } from '../../forge/forge.ts';
import { openForge } from '../../forge/open.ts';
import { type ForgePlace, locateForge, noForge } from '../../forge/place.ts';
import { publishedName } from '../../git/remote.ts';
import { inLanes } from '../../lanes.ts';
import { isProposalText } from '../../model/proposal-section.ts';
import {
  keyOfQuery,
  nameOfQuery,
  type PullRequest,
  type RequestFilters,
  type SourceItem,
  type SourceResult,
} from '../../model/source.ts';
import type { Problem } from '../../problem.ts';
import { isExcepted } from '../../replay/instructions/merge.ts';
import { type PlacedQuery, queriesOf } from '../../replay/plan/fetched-topics.ts';
import { openForgeReplies } from '../../store/forge-replies.ts';
import { listSheets } from '../../store/sheets.ts';
import type { SourceResults } from '../../store/source-results.ts';
import { judgeRequest, whyNotChosen } from './request-filters.ts';

const callsAtOnce = 4;
/** From this many on, the list of open requests takes fewer calls than asking for each. */
const worthListing = 10;

export type Listed = Pick<SourceResult, 'items' | 'passedOver'>;

export interface Listing {
  /** By the key of each query. A request that the forge has not told of has no entry. */
  readonly lists: Map<string, Listed>;
  /** Why the lines with filters have no entry. */
  readonly problems: readonly Problem[];
}

/** All queries are of one source. */
export async function listRequests(
  context: Context,
  placed: readonly PlacedQuery[],
  sourceResults: SourceResults,
): Promise<Listing> {
  const { repo, settings, listener } = context;
  const lists = new Map<string, Listed>();
  const open = placed.filter(({ query }) => {
    const { items = [] } = sourceResults.to(query) ?? {};
    // Nothing changes a request that was merged.
    const isOver =
      query.kind === 'request' && items[0]?.commit && items[0].request?.state === 'merged';
    if (isOver) lists.set(keyOfQuery(query), { items });
    return !isOver;
  });
  const source = open[0]?.query.source;
  const place = source === undefined ? undefined : await locateForge(repo, settings.remote, source);
  const hasFilters = open.some(({ query }) => query.kind === 'query');
  if (!place) return { lists, problems: hasFilters ? noForge(source ?? '').problems : [] };

  const forge = await openForge(context, place, openForgeReplies(repo));
  try {
    const lister = new RequestLister(context, forge, place, lists);
    await lister.list(open, sourceResults, hasFilters || open.length >= worthListing);
  } catch (error) {
    if (!(error instanceof ForgeError)) throw error;
    if (hasFilters) return { lists, problems: error.problems };
    // Git alone can fetch a request by its number.
    for (const problem of error.problems) {
      const message = `${problem.message}, so the requests go without new titles`;
      listener.warn({ ...problem, message });
    }
  }
  return { lists, problems: [] };
}

class RequestLister {
  private readonly known = new Map<number, ForgeRequest | undefined>();

  constructor(
    private readonly context: Context,
    private readonly forge: Forge,
    private readonly place: ForgePlace,
    private readonly lists: Map<string, Listed>,
  ) {}

  async list(
    placed: readonly PlacedQuery[],
    sourceResults: SourceResults,
    listsAll: boolean,
  ): Promise<void> {
    const { forge, known, lists } = this;
    for (const request of listsAll ? await forge.openRequests() : []) {
      known.set(request.number, request);
    }
    // When a request closes while the pages are read, another slips between two of them.
    const expected = placed.flatMap(({ query }) =>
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

    for (const { query } of placed) {
      const request = query.kind === 'request' && known.get(query.number);
      if (request) lists.set(keyOfQuery(query), { items: [this.itemOf(request)] });
    }
    for (const each of placed) {
      const { query } = each;
      if (query.kind !== 'query') continue;
      lists.set(keyOfQuery(query), await this.matching(each, query.filters));
    }
  }

  private async matching(
    { query, at, except = [] }: PlacedQuery,
    filters: RequestFilters,
  ): Promise<Listed> {
    const { listener } = this.context;
    const open = [...this.known.values()]
      .flatMap((request) => (request?.state === 'open' ? request : []))
      .sort((one, other) => one.number - other.number);
    const nameOf = ({ number }: ForgeRequest): string =>
      nameOfQuery(query).replace('*', String(number));
    const reasons = new Map<ForgeRequest, string>();
    for (const request of open) {
      const isProposal = await this.isProposal(request, keyOfQuery(query));
      const why = isProposal ? 'it combines others' : whyNotChosen(request, filters);
      if (why) reasons.set(request, why);
    }
    const chosen = open.filter((request) => !reasons.has(request));
    await inLanes(chosen, callsAtOnce, async (request) => {
      const { isMet, isUnsure, why = '' } = await judgeRequest(this.forge, request, filters);
      if (!isMet) reasons.set(request, oneLine(why));
      if (!isUnsure || isExcepted(nameOf(request), except)) return;
      listener.warn({
        message: `cannot tell whether '${nameOf(request)}' meets the filters, so it is ${isMet ? 'taken as the forge shows it' : 'left out'}`,
        at,
        details: [oneLine(why)],
        hints: [
          isMet
            ? 'give the token that right'
            : `to take it anyway, give it a line of its own with --add=${nameOf(request)}`,
        ],
      });
    });
    for (const request of open) {
      const why = isExcepted(nameOf(request), except) ? '--except names it' : reasons.get(request);
      if (why) listener.explain(`${nameOf(request)} does not match line ${at.line}: ${why}`);
    }
    const passedOver = chosen.flatMap((request) => {
      const why = reasons.get(request);
      return why ? { request: requestFacts(request, this.place), why } : [];
    });
    return {
      items: chosen.filter((request) => !reasons.has(request)).map((each) => this.itemOf(each)),
      passedOver: passedOver.length > 0 ? passedOver : undefined,
    };
  }

  /** A branch that took its own request would keep for ever what it once had. */
  private async isProposal({ body, branch }: ForgeRequest, key: string): Promise<boolean> {
    const { context } = this;
    if (branch === undefined || !this.place.isOurs) return false;
    if (isProposalText(body)) return true;
    const names = (await listSheets(context.repo)).filter(
      (name) => publishedName(context.repo, context.settings.remote, name) === branch,
    );
    return (await queriesOf(context, names)).some(({ query }) => keyOfQuery(query) === key);
  }

  private itemOf(request: ForgeRequest): SourceItem {
    return { commit: request.head, request: requestFacts(request, this.place) };
  }
}

/** What is kept of a request. */
export function requestFacts(request: ForgeRequest, { project, isOurs }: ForgePlace): PullRequest {
  const { number, state, url, targetCommit } = request;
  return {
    number,
    title: oneLine(request.title),
    author: oneLine(request.author),
    state,
    url,
    mergeCommit: state === 'merged' ? request.mergeCommit : undefined,
    target: oneLine(request.target),
    targetCommit,
    project: isOurs ? project : undefined,
  };
}

function oneLine(text: string): string {
  return text
    .toWellFormed()
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, ' ')
    .trim();
}
