// What the sources had at the last --fetch: one commit, whose parents are the commits that it
// names. A build's record has the results that it used, and so brings them to other clones.
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { presentCommits } from '../git/rev-parse.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { keyOfQuery, type SourceQuery, type SourceResult } from '../model/source.ts';
import { lastBuild } from './builds.ts';
import { moveRefs } from './own-refs.ts';
import { SourceResultsSchema } from './source-schema.ts';
import { commitFile, formatVersion, parseStored, readStoredFile } from './versioned-json.ts';

const sourcesRef = 'refs/reintegrate/sources';
const sourcesFile = 'sources.json';
const FileSchema = v.object({ version: v.literal(formatVersion), replies: SourceResultsSchema });

export class SourceResults {
  private constructor(
    private readonly repo: Repository,
    private readonly commit: Oid | null,
    /** By the key of the query. */
    readonly all: Map<string, SourceResult>,
  ) {}

  /** This clone's, and those of these branches' last builds where they are newer. */
  static async open(repo: Repository, branches: readonly string[]): Promise<SourceResults> {
    const commit = await readRef(repo, sourcesRef);
    const all = new Map(commit ? Object.entries(await readSourceResults(repo, commit)) : []);
    for (const branch of branches) {
      for (const [key, result] of Object.entries(
        (await lastBuild(repo, branch))?.sourceResults ?? {},
      )) {
        if (result.time > (all.get(key)?.time ?? -1)) all.set(key, result);
      }
    }
    return new SourceResults(repo, commit, all);
  }

  /** A request that only a query has brought is known too, as it must be once it has a line of its own. */
  to(query: SourceQuery): SourceResult | undefined {
    const own = this.all.get(keyOfQuery(query));
    if (query.kind !== 'request') return own;
    const listed = [...this.all.values()].flatMap((result) => {
      const item =
        result.source === digest(query.source) &&
        result.items.find(({ request }) => request?.number === query.number);
      return item ? { ...result, items: [item], passedOver: undefined } : [];
    });
    return [...(own ? [own] : []), ...listed].sort((one, other) => other.time - one.time)[0];
  }

  set(
    query: SourceQuery,
    found: Pick<SourceResult, 'items' | 'passedOver' | 'local' | 'isFromLock'>,
  ): void {
    // No other clone's wrong clock may outrank what has just been fetched.
    const time = Math.max(Date.now(), (this.to(query)?.time ?? 0) + 1);
    this.all.set(keyOfQuery(query), { source: digest(query.source), time, ...found });
  }

  outdate(query: SourceQuery): void {
    const last = this.to(query);
    if (last) this.all.set(keyOfQuery(query), { ...last, isOutdated: true });
  }

  /** Keeps only the results to these queries. `others` are made in the same transaction. */
  async save(queries: readonly SourceQuery[], others: readonly RefUpdate[]): Promise<void> {
    const { repo } = this;
    const sourceResults = this.pick(queries);
    const ids = Object.values(sourceResults).flatMap(({ items }) =>
      items.map((item) => item.commit),
    );
    const found = await presentCommits(repo, ids);
    const text = `${JSON.stringify({ version: formatVersion, replies: sourceResults }, null, 1)}\n`;
    const to = await commitFile(repo, sourcesFile, text, found, 'What the sources had');
    await moveRefs(
      repo,
      [{ ref: sourcesRef, from: this.commit, to }, ...others],
      'reintegrate: fetch',
    );
  }

  pick(queries: readonly SourceQuery[]): Record<string, SourceResult> {
    return Object.fromEntries(
      queries.flatMap((query) => {
        const result = this.to(query);
        return result ? [[keyOfQuery(query), result]] : [];
      }),
    );
  }
}

async function readSourceResults(
  repo: Repository,
  commit: Oid,
): Promise<Record<string, SourceResult>> {
  return parseStored(
    FileSchema,
    await readStoredFile(repo, commit, sourcesFile),
    `the list of fetched topics in ${sourcesRef}`,
    `run 'git update-ref -d ${sourcesRef}', and --fetch again`,
  ).replies;
}
