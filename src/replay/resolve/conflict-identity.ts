// What makes two conflicts the same. Neither the order of the sides, nor the names of the branches,
// nor merge.conflictStyle plays a part.
import { digest } from '../../digest.ts';
import { normalizeConflict } from '../../git/conflict-text.ts';
import { contentOf } from '../../git/file-content.ts';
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
export const canonicalMarkers = { style: 'merge', size: 41 } as const;

/** Where a file meets a folder, git moves the file to `<path>~<branch>`. This is `<path>~`. */
export function stablePath({ path, ours, theirs }: ConflictFile, branch?: string): string {
  if (ours && theirs) return path;
  const named = branch === undefined ? '' : `~${branch.replaceAll('/', '_')}`;
  if (named && path.endsWith(named)) return path.slice(0, 1 - named.length);
  return path.replace(/~(HEAD|[0-9a-f]{40,64}|[0-9a-f]{4,64} \(.*\))$/, '~');
}

export function inputsOf(file: ConflictFile): string {
  return (
    file.stableInputs ??
    digest(
      file.stablePath ?? file.path,
      entryKey(file.base),
      [entryKey(file.ours), file.patch ?? entryKey(file.theirs)].sort(),
    )
  );
}

/**
 * Where renames meet, git first merges the renamed file, and stages that with its markers, which name
 * the branches. Undefined unless a side is such a file.
 */
export async function stableInputs(
  repo: Repository,
  file: ConflictFile,
): Promise<string | undefined> {
  const unlabelled = async (side: TreeEntry | undefined): Promise<TreeEntry | undefined> => {
    const content = await contentOf(repo, side);
    const size =
      content.includes('<'.repeat(8)) && /^(<{8,}) [^\n:]+:/m.exec(content.toString('latin1'));
    const normal = size && normalizeConflict(content, size[1]?.length ?? 0, 'sha256');
    return side && normal ? { ...side, id: digest(normal.image.toString('latin1')) } : side;
  };
  const [ours, theirs] = await Promise.all([unlabelled(file.ours), unlabelled(file.theirs)]);
  return ours === file.ours && theirs === file.theirs
    ? undefined
    : inputsOf({ ...file, ours, theirs });
}

/**
 * The conflict as `merge-file` draws it, which no setting changes. Where the hunks begin and end
 * depends on the order of the sides. Undefined unless it can be shown with markers.
 */
export async function textOf(
  repo: Repository,
  file: ConflictFile,
  isReversed = false,
): Promise<ConflictText | undefined> {
  // With no hunks to show, the file as it was stands for the conflict.
  if (file.patch && isFile(file.ours?.mode)) {
    return { image: await contentOf(repo, file.ours), hunks: digest(file.patch, file.path) };
  }
  if (!isTextConflict(file)) return undefined;
  const [ours, theirs] = [file.ours, file.theirs].sort((one, other) =>
    entryKey(one) < entryKey(other) !== isReversed ? -1 : 1,
  );
  const merged = await mergeFile(
    repo,
    await versionsOf(repo, { ...file, ours, theirs }),
    canonicalMarkers,
  );
  const normal = merged && normalizeConflict(merged.content, canonicalMarkers.size, 'sha256');
  return normal && { image: normal.image, hunks: digest(normal.id) };
}

/** The conflict as the merge itself drew it, with another diff algorithm. This is what rerere goes by. */
export async function drawnTextOf(
  repo: Repository,
  file: ConflictFile,
): Promise<ConflictText | undefined> {
  if (!file.drawn) return undefined;
  const content = await repo.objects.read(file.drawn.id, 'blob');
  if (file.rejects) {
    // The file has the hunks that do apply, so the patch may change in those.
    const rejects = (await repo.objects.read(file.rejects, 'blob')).toString('latin1');
    const body = rejects.slice(Math.max(0, rejects.search(/^@@ /m))).replace(/^@@ .*/gm, '@@');
    return { image: content, hunks: digest(body, file.path) };
  }
  const normal = normalizeConflict(content, file.drawn.markerSize, 'sha256', canonicalMarkers.size);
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

/** The mode that the merge or the patch has left, or `conflict`. */
export function modeLeft(file: ConflictFile): string | undefined {
  const { base, ours, theirs, patch, drawn } = file;
  if (patch) return drawn?.mode;
  const isConflict = ours && theirs && new Set([base?.mode, ours.mode, theirs.mode]).size === 3;
  return isConflict ? 'conflict' : mergedMode(file);
}

export async function versionsOf(
  repo: Repository,
  file: ConflictFile,
): Promise<Record<keyof Versions, Buffer>> {
  const read = (side: keyof Versions): Promise<Buffer> => contentOf(repo, file[side]);
  const [base, ours, theirs] = await Promise.all([read('base'), read('ours'), read('theirs')]);
  return { base, ours, theirs };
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
