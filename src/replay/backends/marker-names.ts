// Git writes into conflict markers the word that it was given to merge. For a request or a pinned
// topic that can only be an id, so the name is put in afterwards.
import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toBytes } from '../../bytes.ts';
import type { Git } from '../../git/process.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { MergeOperation } from '../../model/operation.ts';
import { revLabel } from '../../model/topic.ts';

export function nameMarkers(
  git: Git,
  { name, commit, tag = commit, message }: MergeOperation,
  files: readonly ConflictFile[],
): void {
  const label = toBytes(revLabel(name, ['-m', message])).toString('latin1');
  // After a rename, git adds the path.
  const marker = new RegExp(`^(>+ )${tag}(?=:|\\r?$)`, 'gm');
  for (const { path } of files.filter(({ ours, theirs }) => ours && theirs)) {
    const file = toBytes(join(git.place.cwd, path));
    if (!lstatSync(file, { throwIfNoEntry: false })?.isFile()) continue;
    const text = readFileSync(file, 'latin1');
    const named = text.replace(marker, (_, start: string) => start + label);
    if (named !== text) writeFileSync(file, named, 'latin1');
  }
}
