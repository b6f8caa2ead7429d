// A commit's change as two trees that hold only the paths that it touches. So it can be stored and
// sent without the rest of the files, or any history.
import type { Oid, TreeEntry } from '../model/objects.ts';
import { fatal } from '../problem.ts';
import { isByStandIn, readCommit, treeOf, writeThrowaway } from './commit-object.ts';
import { differingPaths } from './diff-tree.ts';
import type { Repository } from './repository.ts';
import { editTree, entryAt, isSafePath, modes, writeTree } from './tree-object.ts';

export type PartialChange = Readonly<{ before: Oid; after: Oid }>;

export async function cutOutChange(repo: Repository, commit: Oid): Promise<PartialChange> {
  return layChange(repo, await treesOfChange(repo, commit), undefined);
}

export async function pathsOfChange(repo: Repository, commit: Oid): Promise<string[]> {
  const { before, after } = await treesOfChange(repo, commit);
  return differingPaths(repo.git, before, after);
}

/** The whole trees on both sides of a commit. */
export async function treesOfChange(repo: Repository, commit: Oid): Promise<PartialChange> {
  const { tree, parents } = await readCommit(repo, commit);
  return {
    before: parents[0] ? await treeOf(repo, parents[0]) : await writeTree(repo),
    after: tree,
  };
}

/** The same change with the other files of `tree` around it, so that git sees no folder move. */
export async function layChange(
  repo: Repository,
  { before, after }: PartialChange,
  tree: Oid | undefined,
): Promise<PartialChange> {
  const paths = await differingPaths(repo.git, before, after);
  const unsafe = paths.find((path) => !isSafePath(path));
  if (unsafe !== undefined) {
    throw fatal(`a fixup changes the unsafe path '${unsafe}'`, 'drop it with --drop-fixup');
  }
  const lay = async (side: Oid): Promise<Oid> => {
    const entries = new Map<string, TreeEntry | null>();
    for (const path of paths) {
      const entry = await entryAt(repo, side, path);
      entries.set(path, entry && entry.mode !== modes.folder ? entry : null);
    }
    return editTree(repo, tree, entries);
  };
  return { before: await lay(before), after: await lay(after) };
}

/** Whether `commitChange` has made it. */
export async function isCutOut(repo: Repository, commit: Oid): Promise<boolean> {
  const [parent] = (await readCommit(repo, commit)).parents;
  const below = parent ? await readCommit(repo, parent) : undefined;
  return below?.parents.length === 0 && isByStandIn(below);
}

/** A commit that makes the change. The same change gives the same id, in every clone. */
export async function commitChange(
  repo: Repository,
  { before, after }: PartialChange,
  message?: string,
  by?: string,
): Promise<Oid> {
  return writeThrowaway(repo, after, [await writeThrowaway(repo, before, [])], message, by);
}
