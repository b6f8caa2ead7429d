// A short cut past rerere's processes for the commonest case: the conflicted file is, to the byte,
// the one whose resolution rerere recorded first. Anything else is left to rerere itself.
import { existsSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { normalizeConflict } from './conflict-text.ts';
import type { Repository } from './repository.ts';
import { rerereCache } from './rerere.ts';

/** The resolved file, as it stood in the work tree. `content` is as merge-tree wrote it. */
export function verbatimResolution(repo: Repository, content: Buffer): Buffer | undefined {
  const markerSize = /^(<+) [0-9a-f]{40}/m.exec(content.toString('latin1'))?.[1]?.length;
  const conflict =
    markerSize && normalizeConflict(content, markerSize, repo.idLength === 40 ? 'sha1' : 'sha256');
  if (!conflict) return undefined;
  const [preimage, postimage] = ['preimage', 'postimage'].map((name) =>
    join(rerereCache(repo), conflict.id, name),
  ) as [string, string];
  if (
    !existsSync(preimage) ||
    !existsSync(postimage) ||
    !readFileSync(preimage).equals(conflict.image)
  ) {
    return undefined;
  }
  const resolved = readFileSync(postimage);
  // What git does with a CR depends on the index, and it does not replay a binary file.
  if (resolved.includes('\r') || resolved.includes(0)) return undefined;
  try {
    // As rerere does, so that `git gc` sees the resolution in use.
    utimesSync(postimage, new Date(), new Date());
  } catch {
    return undefined;
  }
  return resolved;
}
