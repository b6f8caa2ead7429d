import { splitNul } from '../../bytes.ts';
import type { Footprint } from '../../git/diff-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt, modes, withParents } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';

// Whether two changes to one tree can conflict at all, told from their paths.
export interface Reach {
  /** Both names of a file that was renamed. */
  readonly files: ReadonlySet<string>;
  /** The folders above those. */
  readonly folders: ReadonlySet<string>;
  /** The folders that are gone, which git may take for renamed. */
  readonly emptied: ReadonlySet<string>;
}

/** `change` is as `footprints` gives it, and `tree` is what it leads to. */
export async function reachOf(
  repo: Repository,
  change: Footprint | undefined,
  tree: Oid,
): Promise<Reach> {
  const files = splitNul(change?.paths ?? '');
  const folders = new Set(
    files.flatMap((path) => withParents(path).filter((each) => each !== path)),
  );
  const emptied = new Set<string>();
  for (const folder of change?.results.includes('000000 ') ? folders : []) {
    if ((await entryAt(repo, tree, folder))?.mode !== modes.folder) emptied.add(folder);
  }
  return { files: new Set(files), folders, emptied };
}

export function overlap(one: Reach, other: Reach): boolean {
  const meets = (from: Reach, to: Reach): boolean =>
    haveCommon(from.files, to.folders) || haveCommon(from.emptied, to.folders);
  return haveCommon(one.files, other.files) || meets(one, other) || meets(other, one);
}

export function haveCommon<T>(one: ReadonlySet<T>, other: ReadonlySet<T>): boolean {
  if (other.size < one.size) return haveCommon(other, one);
  for (const item of one) if (other.has(item)) return true;
  return false;
}
