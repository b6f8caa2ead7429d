// The lines of a resolution that neither side had. They are in no topic, so nobody has reviewed them.
import { isBinary } from '../../bytes.ts';
import { contentOf } from '../../git/file-content.ts';
import type { Repository } from '../../git/repository.ts';
import { isFile, modes } from '../../git/tree-object.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Resolution } from '../../model/objects.ts';
import type { StoredResolution } from '../../store/resolution-codec.ts';

/** Their numbers, from 1. A file that is no text counts as one line. */
export async function newLinesIn(
  repo: Repository,
  result: Resolution,
  { ours, theirs, patch }: Pick<ConflictFile, 'ours' | 'theirs' | 'patch'>,
): Promise<number[]> {
  if (!result || [ours?.id, theirs?.id].includes(result.id)) return [];
  const content = await contentOf(repo, result);
  if (!isFile(result.mode) || isBinary(content)) return [1];
  const added = patch ? linesIn(await repo.objects.read(patch, 'blob')) : [];
  const known = new Set([
    ...linesIn(await contentOf(repo, ours)),
    ...linesIn(await contentOf(repo, theirs)),
    ...added.flatMap((line) => (line.startsWith('+') ? line.slice(1) : [])),
  ]);
  return linesIn(content).flatMap((line, index) =>
    known.has(line) || line.trim() === '' ? [] : index + 1,
  );
}

/** An older resolution has not kept its sides, and then its conflicted text stands for them. */
export function newLinesOfStored(
  repo: Repository,
  { result, sides, image, step }: StoredResolution,
): Promise<number[]> {
  const known =
    sides ?? (image ? { ours: { mode: modes.file, id: image } } : { ours: result ?? undefined });
  const patch = step?.startsWith('patch ') ? sides?.theirs?.id : undefined;
  return newLinesIn(repo, result, { ...known, patch });
}

function linesIn(content: Buffer): string[] {
  return content.toString('latin1').split(/\r?\n/);
}
