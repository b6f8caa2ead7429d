// Puts suggestions into the user's files. The index is left alone, so each file stays unmerged.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toBytes } from '../../bytes.ts';
import { editTree } from '../../git/tree-object.ts';
import type { Repository } from '../../git/repository.ts';
import type { Stop } from '../../model/run.ts';
import type { Resolver } from '../resolve/resolver.ts';

/** The stop as it is once they are laid out. */
export async function withSuggestedFiles(repo: Repository, stop: Stop): Promise<Stop> {
  const { files = [], snapshot, marked = snapshot } = stop;
  const filled = new Map(
    files.flatMap(({ path, suggested }) => (suggested ? [[path, suggested.result]] : [])),
  );
  return filled.size > 0
    ? { ...stop, marked, snapshot: await editTree(repo, snapshot, filled) }
    : stop;
}

export async function layOutSuggestions(
  { repo, conversions }: Resolver,
  { files = [], snapshot: tree }: Stop,
): Promise<void> {
  for (const { path, suggested } of files) {
    const content =
      tree && suggested && (await conversions.toFile({ tree, path }, suggested.result));
    if (content) writeFileSync(toBytes(join(repo.git.place.cwd, path)), content);
  }
}
