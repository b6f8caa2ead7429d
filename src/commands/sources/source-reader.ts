// One source, as git sees it.
import type { Context } from '../../context.ts';
import { distrusting, fetchRefs } from '../../git/fetch.ts';
import { remoteNames } from '../../git/remote.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { unshallowFlags } from '../../git/shallow.ts';
import { isFullId, type Oid } from '../../model/objects.ts';
import {
  isUrl,
  keyOfQuery,
  type PullRequest,
  type SourceItem,
  type SourceQuery,
} from '../../model/source.ts';
import { collecting, fatal, isBadInput, type Problem, unlessBadInput } from '../../problem.ts';
import type { PlacedQuery } from '../../replay/plan/fetched-topics.ts';
import { didYouMean, shortId } from '../../wording.ts';

export class SourceReader {
  private readonly context: Context;
  /** By the ref's name at the source. */
  private readonly found = new Map<string, Oid | undefined>();

  /** `folder` holds the refs until they are stored. */
  constructor(
    context: Context,
    private readonly place: string,
    private readonly folder: string,
  ) {
    this.context = contextForSource(context, place);
  }

  /** `listed` has what a forge replied, by the key of the query. `isKnown` says what an earlier fetch got. */
  async fetch(
    queries: readonly PlacedQuery[],
    listed: ReadonlyMap<string, { items: readonly SourceItem[] }>,
    isKnown: (query: SourceQuery) => boolean,
  ): Promise<void> {
    const { repo } = this.context;
    const depth = depthFlags(this.context);
    const single = queries.flatMap(({ query }): Exclude<SourceQuery, { kind: 'query' }>[] =>
      query.kind === 'query'
        ? (listed.get(keyOfQuery(query))?.items ?? []).map(({ request }) => ({
            kind: 'request',
            source: query.source,
            number: request?.number ?? 0,
          }))
        : [query],
    );
    const refsOf = (query: (typeof single)[number]): string[] =>
      query.kind === 'ref' ? refsNamed(query.ref) : refsOfRequest(query.number);
    const distinct = [...new Set(single.flatMap(refsOf))];
    // A depth would cut off again what a known topic has had to fetch.
    const cut = new Set(
      single.filter((each) => depth.length > 0 && !isKnown(each)).flatMap(refsOf),
    );
    for (const isCut of [false, true]) {
      const refspecs = distinct.flatMap((ref, index) =>
        cut.has(ref) === isCut ? optionalRefspec(ref, `${this.folder}${index}`) : [],
      );
      const fetch = (...flags: string[]): Promise<void> =>
        fetchRefs(this.context, this.place, refspecs, ...fetchFlags, ...flags);
      await fetch(...(isCut ? depth : [])).catch((error: unknown) => {
        // With a depth, git fails without a word where no ref matches.
        if (isCut && isBadInput(error) && !error.problems[0]?.details?.length) return fetch();
        throw error;
      });
    }
    const commits = await Promise.all(
      distinct.map((_, index) => resolveCommit(repo, `${this.folder}${index}/xy`)),
    );
    for (const [index, ref] of distinct.entries()) this.found.set(ref, commits[index]);
  }

  /** `known` is what the forge said of the request before, for when it says nothing now. */
  async itemsFor(
    { query, pin }: PlacedQuery,
    listed: readonly SourceItem[] | undefined,
    known: PullRequest | undefined,
  ): Promise<SourceItem[]> {
    const firstOf = (refs: readonly string[]): Oid | null =>
      refs.map((ref) => this.found.get(ref)).find(Boolean) ?? null;
    // A pinned commit may have been pushed over. If the source has lost it too, the build says so.
    if (pin) await unlessBadInput(() => this.commitWithId(pin));
    if (query.kind === 'ref') {
      return [{ commit: firstOf(refsNamed(query.ref)) ?? (await this.commitWithId(query.ref)) }];
    }
    if (!listed) {
      return query.kind === 'request'
        ? [
            {
              commit: firstOf(refsOfRequest(query.number)),
              request: known ?? { number: query.number },
            },
          ]
        : [];
    }
    const items: SourceItem[] = [];
    for (const { commit, request } of listed) {
      const problems: Problem[] = [];
      if (commit) await collecting(problems, () => this.requireCommit(commit));
      // GitLab lets the commits of a closed request go.
      if (problems.length > 0 && request?.state === 'open') {
        throw fatal(
          `the forge lists commit ${shortId(commit ?? '')} for request ${request.number}, but git cannot fetch it`,
          'it may have just been pushed to; try again',
        );
      }
      items.push({ commit: problems.length > 0 ? null : commit, request });
    }
    return items;
  }

  /** Null if the name is no id. No server takes a short one, so that is looked for in all its branches and tags. */
  private async commitWithId(name: string): Promise<Oid | null> {
    const { context, place, folder } = this;
    if (isFullId(name)) return this.requireCommit(name);
    if (!/^[0-9a-f]{7,}$/.test(name)) return null;
    const find = async (): Promise<Oid | null> => {
      const commit = await resolveCommit(context.repo, name);
      return commit?.startsWith(name) ? commit : null;
    };
    const known = await find();
    if (known) return known;
    const refspecs = ['heads', 'tags'].map((kind) => `+refs/${kind}/*:${folder}${kind}/*`);
    await fetchRefs(context, place, refspecs, ...fetchFlags, ...unshallowFlags(context.repo));
    return find();
  }

  private async requireCommit(id: Oid): Promise<Oid> {
    const commit = await fetchCommit(this.context, this.place, id, `${this.folder}${id}`);
    if (commit) return commit;
    throw fatal(`${shortId(id)} is not a commit`, 'check the line');
  }
}

export const fetchFlags = [
  '--quiet',
  '--no-tags',
  '--no-prune',
  '--no-recurse-submodules',
  '--no-write-commit-graph',
];

export function depthFlags({ settings }: Context): string[] {
  const depth = settings.workspace?.depth;
  return depth ? [`--depth=${depth}`] : [];
}

/** Fetches it unless this clone has it, into `ref` if one is given. Undefined if it is no commit. */
export async function fetchCommit(
  context: Context,
  place: string,
  id: Oid,
  ref?: string,
): Promise<Oid | undefined> {
  const { repo } = context;
  if (!(await resolveCommit(repo, id))) {
    await fetchRefs(
      context,
      place,
      [ref ? `+${id}:${ref}` : id],
      ...fetchFlags,
      ...depthFlags(context),
    );
  }
  return resolveCommit(repo, id);
}

/** Throws unless the place is a remote of this clone, or a URL. */
export function contextForSource(context: Context, place: string): Context {
  const names = remoteNames(context.repo);
  if (names.includes(place)) return context;
  // A workspace file is named by the user, whereas a sheet may have come with a fetch.
  if (isUrl(place)) return context.settings.workspace ? context : distrusting(context);
  throw fatal(
    `there is no remote '${place}'`,
    ...didYouMean(place, names),
    "add it with 'git remote add', or write its URL in the sheet",
  );
}

export function refsOfRequest(number: number): string[] {
  return [`refs/pull/${number}/head`, `refs/merge-requests/${number}/head`];
}

/** In the order in which git tries them. */
function refsNamed(name: string): string[] {
  if (isFullId(name)) return [];
  return name === 'HEAD' || name.startsWith('refs/')
    ? [name]
    : // The pattern for `refs/d` would match the head of every request.
      [...(name.length > 1 ? ['refs/'] : []), 'refs/tags/', 'refs/heads/'].map(
        (folder) => folder + name,
      );
}

/** A name that the source lacks fails the whole fetch, but a pattern does not. The ref itself matches with an empty `*`. */
function optionalRefspec(ref: string, folder: string): string {
  const last = Array.from(ref).at(-1) ?? '';
  return ref === 'HEAD'
    ? `+HEAD:${folder}/xy`
    : `+${ref.slice(0, -last.length)}*${last}:${folder}/x*y`;
}
