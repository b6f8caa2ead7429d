// One source, as git sees it.
import type { Context } from '../../context.ts';
import { distrusting, fetchRefs } from '../../git/fetch.ts';
import { remoteNames } from '../../git/remote.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';
import { isUrl, keyOfQuery, type SourceItem } from '../../model/source.ts';
import { collecting, fatal, type Problem, unlessBadInput } from '../../problem.ts';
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

  /** `listed` has what a forge replied, by the key of the query. */
  async fetch(
    queries: readonly PlacedQuery[],
    listed: ReadonlyMap<string, readonly SourceItem[]>,
  ): Promise<void> {
    const { repo } = this.context;
    const refs = queries.flatMap(({ query }) => {
      if (query.kind === 'ref') return refsNamed(query.ref);
      const numbers =
        query.kind === 'request'
          ? [query.number]
          : (listed.get(keyOfQuery(query)) ?? []).map(({ request }) => request?.number ?? 0);
      return numbers.flatMap(refsOfRequest);
    });
    const distinct = [...new Set(refs)];
    await this.fetchRefspecs(
      distinct.map((ref, index) => optionalRefspec(ref, `${this.folder}${index}`)),
    );
    const commits = await Promise.all(
      distinct.map((_, index) => resolveCommit(repo, `${this.folder}${index}/x`)),
    );
    for (const [index, ref] of distinct.entries()) this.found.set(ref, commits[index]);
  }

  async itemsFor(
    { query, pin }: PlacedQuery,
    listed: readonly SourceItem[] | undefined,
  ): Promise<SourceItem[]> {
    const firstOf = (refs: readonly string[]): Oid | null =>
      refs.map((ref) => this.found.get(ref)).find(Boolean) ?? null;
    // A pinned commit may have been pushed over. If the source has lost it too, the build says so.
    if (pin && isFullId(pin)) await unlessBadInput(() => this.requireCommit(pin));
    if (query.kind === 'ref') {
      return [
        {
          commit: isFullId(query.ref)
            ? await this.requireCommit(query.ref)
            : firstOf(refsNamed(query.ref)),
        },
      ];
    }
    if (!listed) {
      return query.kind === 'request'
        ? [{ commit: firstOf(refsOfRequest(query.number)), request: { number: query.number } }]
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

  private async requireCommit(id: Oid): Promise<Oid> {
    const { repo } = this.context;
    if (!(await resolveCommit(repo, id))) await this.fetchRefspecs([`+${id}:${this.folder}${id}`]);
    const commit = await resolveCommit(repo, id);
    if (commit) return commit;
    throw fatal(`${shortId(id)} is not a commit`, 'check the line');
  }

  private fetchRefspecs(refspecs: readonly string[]): Promise<void> {
    const flags = [
      '--quiet',
      '--no-tags',
      '--no-prune',
      '--no-recurse-submodules',
      '--no-write-commit-graph',
    ];
    return fetchRefs(this.context, this.place, refspecs, ...flags);
  }
}

/** Throws unless the place is a remote of this clone, or a URL. */
export function contextForSource(context: Context, place: string): Context {
  const names = remoteNames(context.repo);
  if (names.includes(place)) return context;
  if (isUrl(place)) return distrusting(context);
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
    : ['refs/', 'refs/tags/', 'refs/heads/'].map((folder) => folder + name);
}

/** A name that the source lacks fails the whole fetch, but a pattern does not. The ref itself matches with an empty `*`. */
function optionalRefspec(ref: string, folder: string): string {
  const last = Array.from(ref).at(-1) ?? '';
  return ref === 'HEAD'
    ? `+HEAD:${folder}/x`
    : `+${ref.slice(0, -last.length)}*${last}:${folder}/x*`;
}

function isFullId(name: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/.test(name);
}
