// What a file holds.

import type { Oid, TreeEntry } from '../model/objects.ts';
import { lines } from '../wording.ts';
import { treeOf } from './commit-object.ts';
import type { Repository } from './repository.ts';
import { entryAt, isFile, modes } from './tree-object.ts';

/** How often the file has each line. */
export async function linesOf(
  repo: Repository,
  commit: Oid,
  path: string,
): Promise<Map<string, number>> {
  const times = new Map<string, number>();
  const text = (
    await contentOf(repo, await entryAt(repo, await treeOf(repo, commit), path))
  ).toString('latin1');
  for (const line of lines(text)) times.set(line, (times.get(line) ?? 0) + 1);
  return times;
}

/** Undefined for a folder, and if this clone lacks the commit. */
export async function fileAt(
  repo: Repository,
  commit: Oid | undefined,
  path: string,
): Promise<TreeEntry | undefined> {
  const isHere = commit && (await repo.objects.findCommit(commit));
  const entry = isHere ? await entryAt(repo, await treeOf(repo, commit), path) : undefined;
  return entry?.mode === modes.folder ? undefined : entry;
}

/** Empty unless it is a file. */
export async function contentOf(
  repo: Repository,
  entry: TreeEntry | null | undefined,
): Promise<Buffer> {
  return entry && isFile(entry.mode) ? repo.objects.read(entry.id, 'blob') : Buffer.alloc(0);
}
