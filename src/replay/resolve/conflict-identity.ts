// What makes two conflicts the same. Neither the order of the sides, nor the names of the branches,
// nor merge.conflictStyle plays a part.
import { digest } from '../../digest.ts';
import { normalizeConflict } from '../../git/conflict-text.ts';
import { mergeFile, type Versions } from '../../git/merge-file.ts';
import type { Repository } from '../../git/repository.ts';
import { isTextConflict } from '../../git/rerere.ts';
import { entryAt, isFile, modes } from '../../git/tree-object.ts';
import { type ConflictFile, entryKey } from '../../model/conflict.ts';
import type { Oid, Resolution, TreeEntry } from '../../model/objects.ts';

export interface ConflictText {
  image: Buffer;
  hunks: string;
}

// Long enough that no line of a real file is taken for a marker.
const canonicalMarkers = { style: 'merge', size: 41 } as const;

/** Where a file meets a folder, git moves the file to `<path>~<branch>`. This is `<path>~`. */
export function stablePath({ path, ours, theirs }: ConflictFile, branch?: string): string {
  if (ours && theirs) return path;
  const named = branch === undefined ? '' : `~${branch.replaceAll('/', '_')}`;
  if (named && path.endsWith(named)) return path.slice(0, 1 - named.length);
  return path.replace(/~(HEAD|[0-9a-f]{40,64}|[0-9a-f]{4,64} \(.*\))$/, '~');
}

export function inputsOf(file: ConflictFile): string {
  return digest(
    file.stablePath ?? file.path,
    entryKey(file.base),
    [entryKey(file.ours), file.patch ?? entryKey(file.theirs)].sort(),
  );
}

/** Undefined unless the conflict can be shown with markers. */
export async function textOf(
  repo: Repository,
  file: ConflictFile,
): Promise<ConflictText | undefined> {
  // With no hunks to show, the file as it was stands for the conflict.
  if (file.patch && isFile(file.ours?.mode)) {
    return { image: await contentOf(repo, file.ours), hunks: digest(file.patch, file.path) };
  }
  if (!isTextConflict(file)) return undefined;
  const [ours, theirs] = [file.ours, file.theirs].sort((one, other) =>
    entryKey(one) < entryKey(other) ? -1 : 1,
  );
  const merged = await mergeFile(
    repo,
    await versionsOf(repo, { ...file, ours, theirs }),
    canonicalMarkers,
  );
  const normal = merged && normalizeConflict(merged.content, canonicalMarkers.size, 'sha256');
  return normal && { image: normal.image, hunks: digest(normal.id) };
}

/** Whether the content has marker lines that neither side had. */
export async function leavesMarkers(
  repo: Repository,
  file: ConflictFile,
  content: Buffer,
): Promise<boolean> {
  const markersIn = (text: Buffer): string[] =>
    text.toString('latin1').match(/^(<{7,}|>{7,})( .*)?$/gm) ?? [];
  const found = markersIn(content);
  if (found.length === 0) return false;
  const known = [await contentOf(repo, file.ours), await contentOf(repo, file.theirs)].flatMap(
    markersIn,
  );
  return found.length > known.length || found.some((line) => !known.includes(line));
}

/** As rerere does it: what changed around the hunks since then is merged into the old result. */
export async function replayOn(
  repo: Repository,
  image: Buffer,
  then: { image: Buffer; result: Buffer },
): Promise<Buffer | undefined> {
  if (image.equals(then.image)) return then.result;
  const merged = await mergeFile(
    repo,
    { base: then.image, ours: image, theirs: then.result },
    canonicalMarkers,
  );
  return merged?.clean ? merged.content : undefined;
}

/** The mode of a file whose text was merged. */
export function mergedMode({ base, ours, theirs }: ConflictFile): string | undefined {
  return ours?.mode === base?.mode ? theirs?.mode : ours?.mode;
}

export async function versionsOf(
  repo: Repository,
  file: ConflictFile,
): Promise<Record<keyof Versions, Buffer>> {
  const read = (side: keyof Versions): Promise<Buffer> => contentOf(repo, file[side]);
  const [base, ours, theirs] = await Promise.all([read('base'), read('ours'), read('theirs')]);
  return { base, ours, theirs };
}

export async function contentOf(
  repo: Repository,
  entry: TreeEntry | null | undefined,
): Promise<Buffer> {
  return entry && isFile(entry.mode) ? repo.objects.read(entry.id, 'blob') : Buffer.alloc(0);
}

/** What became of a conflicted path in a tree that someone resolved. */
export async function resolutionIn(
  repo: Repository,
  tree: Oid,
  file: ConflictFile,
): Promise<Resolution> {
  // A name with a branch in it differs from run to run; a fixup carries such a file, if it was kept.
  const entry = file.stablePath === undefined ? await entryAt(repo, tree, file.path) : undefined;
  return entry && entry.mode !== modes.folder ? entry : null;
}
