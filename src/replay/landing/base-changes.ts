// Finds the commits of the base that make a given change, or take it back, with a few git processes
// however many changes there are. Only those that touch the same paths have their lines compared.
import { digest } from '../../digest.ts';
import { footprints, patchIds } from '../../git/diff-tree.ts';
import { prefetchChanges, prefetchTrees } from '../../git/prefetch.ts';
import { makePrivateTree } from '../../git/private-tree.ts';
import type { Git } from '../../git/process.ts';
import type { Repository } from '../../git/repository.ts';
import { emptyTree } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import { type Cache, openPathsCache } from '../../store/cache.ts';

/** A line for `git diff-tree --stdin`: "<commit>" or "<commit> <parent>". One call takes each commit only once. */
export type Span = string;

export class BaseChanges {
  private readonly ids = new Map<Span, string | undefined>();
  private readonly inverseIds = new Map<Span, string | undefined>();
  private readonly byPaths = new Map<string | undefined, Oid[]>();

  private plainGit: Git | undefined;

  private constructor(
    private readonly repo: Repository,
    private readonly paths: Cache<string>,
  ) {}

  static async open(repo: Repository): Promise<BaseChanges> {
    return new BaseChanges(repo, await openPathsCache(repo));
  }

  /** These are the commits that `find` looks at, newest first. */
  async searchAmong(suspects: readonly Oid[]): Promise<void> {
    await this.loadPaths(suspects);
    for (const id of suspects.filter((each) => !this.isEmpty(each))) {
      const paths = this.pathsOf(id);
      this.byPaths
        .set(paths, this.byPaths.get(paths) ?? [])
        .get(paths)
        ?.push(id);
    }
  }

  isEmpty(span: Span): boolean {
    return !this.paths.get(span);
  }

  /** Whether both change the same paths, to the very same files. */
  haveSameResult(one: Span, other: Span): boolean {
    return !this.isEmpty(one) && this.paths.get(one) === this.paths.get(other);
  }

  /** The commits that are searched and change just the paths that this does, newest first. */
  withSamePaths(span: Span): readonly Oid[] {
    return this.byPaths.get(this.pathsOf(span)) ?? [];
  }

  save(): void {
    this.paths.save();
  }

  /** For each span that has any: the commits that change the same lines, newest first. `fits` sorts out suspects early. */
  async find(
    spans: readonly Span[],
    direction: 'same' | 'inverse',
    fits: (commit: Oid, suspect: Oid) => boolean,
  ): Promise<Map<Span, Oid[]>> {
    await this.loadPaths(spans);
    const suspects = spans
      .map(
        (span) =>
          [span, this.withSamePaths(span).filter((id) => fits(commitIn(span), id))] as const,
      )
      .filter(([, ids]) => ids.length > 0);
    const own = direction === 'same' ? this.ids : this.inverseIds;
    await prefetchChanges(this.repo, [
      ...new Set(suspects.flatMap(([span, ids]) => [span, ...ids])),
    ]);
    await Promise.all([
      fill(
        this.ids,
        suspects.flatMap(([, ids]) => ids),
        (list) => patchIds(this.gitWithoutAttributes(), list),
      ),
      fill(
        own,
        suspects.map(([span]) => span),
        (list) => patchIds(this.gitWithoutAttributes(), list, direction === 'inverse'),
      ),
    ]);
    const found = suspects.map(([span, ids]): [Span, Oid[]] => [
      span,
      ids.filter((id) => own.get(span) && own.get(span) === this.ids.get(id)),
    ]);
    return new Map(found.filter(([, ids]) => ids.length > 0));
  }

  /** Calling it early lets that overlap with other work. */
  async loadPaths(spans: readonly Span[]): Promise<void> {
    const wanted = [...new Set(spans)].filter((span) => this.paths.get(span) === undefined);
    await prefetchTrees(this.repo, wanted);
    const found = await footprints(
      this.repo.git,
      wanted,
      ({ paths, results }) => `${digest(paths).slice(0, 12)} ${digest(results)}`,
    );
    for (const span of wanted) this.paths.set(span, found.get(commitIn(span)) ?? '');
  }

  /** What is checked out must not decide which files count as binary. */
  private gitWithoutAttributes(): Git {
    return (this.plainGit ??= makePrivateTree(this.repo).git.with({
      config: ['core.attributesFile=/dev/null'],
      env: { GIT_ATTR_SOURCE: emptyTree(this.repo) },
    }));
  }

  private pathsOf(span: Span): string | undefined {
    return this.paths.get(span)?.slice(0, 12);
  }
}

export function commitIn(span: Span): Oid {
  return span.split(' ', 1)[0] ?? '';
}

async function fill(
  known: Map<Span, string | undefined>,
  spans: readonly Span[],
  read: (spans: Span[]) => Promise<Map<Oid, string>>,
): Promise<void> {
  const wanted = [...new Set(spans)].filter((span) => !known.has(span));
  const values = await read(wanted);
  for (const span of wanted) known.set(span, values.get(commitIn(span)));
}
