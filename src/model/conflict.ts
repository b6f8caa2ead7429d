// A conflict, with what is recorded for each of its files.
import type { Oid, TreeEntry } from './objects.ts';

export interface Conflict {
  /** The merged tree. Its conflicted paths hold markers, or anything else. */
  readonly tree: Oid;
  readonly files: readonly ConflictFile[];
}

/** Where the store of resolutions is. */
export const resolutionsRef = 'refs/reintegrate/resolutions';

export type ReplaySource = 'rerere' | 'store';

export interface ConflictFile {
  readonly path: string;
  /** Set if git put a branch's name in the path: the path without that name. */
  readonly stablePath?: string;
  readonly base?: TreeEntry;
  readonly ours?: TreeEntry;
  readonly theirs?: TreeEntry;
  /** For a patch with no three-way form: its blob, and a blob of this file's rejected hunks. */
  readonly patch?: Oid;
  readonly rejects?: Oid;
  /** What rerere offered, whether or not it was taken. */
  readonly rerere?: TreeEntry;
  /** A null result removes the path. */
  readonly replay?: Readonly<{ source: ReplaySource; result: TreeEntry | null }>;
  /** The stored resolution that rerere's newer one replaces. */
  readonly overruled?: TreeEntry | null;
  /** Stored resolutions that disagree. */
  readonly clash?: readonly (TreeEntry | null)[];
}

export function isSettled(files: readonly ConflictFile[]): boolean {
  return files.length > 0 && files.every((file) => file.replay);
}

/** Beside the file; for one that the tree lacks, at the top, since its folder may be a link. */
export function rejectsName({ path, ours }: ConflictFile): string {
  return `${ours ? path : path.replaceAll('/', '_')}.rej`;
}
