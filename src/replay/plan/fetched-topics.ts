// The topics that come from a source, as the last --fetch found them. Nothing here uses the network.
import type { Context } from '../../context.ts';
import { isBranchName, readRef } from '../../git/refs.ts';
import { withoutLogin } from '../../git/remote.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import {
  isReviewRef,
  isSameSource,
  keyOfQuery,
  nameOfQuery,
  type SourceQuery,
} from '../../model/source.ts';
import { age } from '../../model/time.ts';
import { splitRev, type Topic, topicId } from '../../model/topic.ts';
import { Fatal } from '../../problem.ts';
import { takesText } from '../../sheet/lexer.ts';
import { firstArgument, sheetLine } from '../../sheet/syntax.ts';
import type { SourceResults } from '../../store/source-results.ts';
import type { Location } from '../../worded-problem.ts';
import { baseQueryIn } from '../instructions/base.ts';
import { isTopicLine, readTopicLine } from '../instructions/topic-line.ts';
import { peekAtSheet } from './read-sheet.ts';

export interface PlacedQuery {
  query: SourceQuery;
  at: Location;
  /** The commit that the line is pinned at. */
  pin?: string;
  except?: readonly string[];
}

/** What the sheets, with those that they include, need from sources. */
export async function queriesOf(
  context: Context,
  roots: readonly string[],
): Promise<PlacedQuery[]> {
  const names = new Set(roots);
  const queries: PlacedQuery[] = [];
  for (const name of names) {
    for (const entry of (await peekAtSheet(context, name))?.entries ?? []) {
      const other = firstArgument(entry);
      if (entry.keyword === 'include') names.add(other);
      const line = isTopicLine(entry) ? readTopicLine(entry) : undefined;
      const query =
        line?.query ??
        (entry.keyword === 'base' ? baseQueryIn(entry) : undefined) ??
        (takesText(entry.keyword) ? undefined : reviewQuery(other));
      const { at: pin, except } = line?.options ?? {};
      if (query) queries.push({ query, at: sheetLine(name, entry.line), pin, except });
    }
  }
  return queries;
}

/** A rev such as `refs/pull/7/head` is looked for on the remote too. */
export function reviewQuery(rev: string): SourceQuery | undefined {
  const { name } = splitRev(rev);
  return isReviewRef(name) && isBranchName(name)
    ? { kind: 'ref', source: '', ref: name }
    : undefined;
}

export async function topicsFor(
  { repo, listener }: Context,
  sourceResults: SourceResults,
  query: SourceQuery,
  at: Location,
): Promise<Topic[]> {
  const result = sourceResults.to(query);
  const name = nameOfQuery(query);
  if (result?.isOutdated) {
    listener.warn({
      message: `the last fetch of '${name}' failed, so it is as it was ${age(result.time / 1000)}`,
      at,
    });
  }
  const unknown = {
    commit: null,
    request: query.kind === 'request' ? { number: query.number } : undefined,
  };
  return Promise.all(
    (result?.items ?? [unknown]).map(async ({ commit, request }): Promise<Topic> => {
      const rev = name.replace('*', String(request?.number ?? '*'));
      const found = commit && (await resolveCommit(repo, commit));
      // Another clone's record may name a commit that this one lacks.
      const isFetched = result !== undefined && found !== undefined;
      const from = {
        source: query.source,
        key: keyOfQuery(query),
        ref: query.kind === 'ref' ? query.ref : undefined,
        request,
        isFetched,
      };
      return { id: topicId(rev), rev, localRev: rev, commit: found ?? null, from };
    }),
  );
}

/** `topic` is what this clone has under such a name. That counts if the remote lacks it, or if it has changed since the fetch. */
export async function withReviewRef(
  context: Context,
  sourceResults: SourceResults,
  topic: Topic,
  query: SourceQuery,
  at: Location,
): Promise<Topic> {
  const { repo } = context;
  const { name, suffix } = splitRev(topic.rev);
  const [fetched] = await topicsFor(context, sourceResults, query, at);
  const local = await readRef(repo, name);
  if (local && !(fetched?.commit && local === sourceResults.to(query)?.local)) {
    return { ...topic, from: fetched?.commit ? fetched.from : undefined };
  }
  const commit = fetched?.commit && (await resolveCommit(repo, fetched.commit + suffix));
  return { ...topic, commit: commit ?? null, tag: undefined, from: fetched?.from };
}

/** A topic is known by its name, so two sources must not give the same one. */
export function refuseNamesakes(
  topics: readonly { topic: Topic; sheet: string; line: number }[],
): void {
  const sources = new Map<string, string>();
  for (const {
    topic: { id, from },
    sheet,
    line,
  } of topics) {
    if (!from) continue;
    const first = sources.get(id) ?? from.source;
    sources.set(id, first);
    if (isSameSource(first, from.source)) continue;
    throw new Fatal({
      message: `two sources would give a topic the name '${id}'`,
      at: sheetLine(sheet, line),
      details: [first, from.source].map(withoutLogin),
      hints: [
        "add one of them with 'git remote add <name> <url>', and write that name in its line with --edit",
      ],
    });
  }
}
