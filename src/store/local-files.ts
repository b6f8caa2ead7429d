// Files that belong to this clone alone and outlive a run.
import { join } from 'node:path';
import { digest } from '../digest.ts';
import type { Repository } from '../git/repository.ts';

/** A path for `name` that no name can steer out of its folder. */
export function localPath(repo: Repository, folder: string, name: string): string {
  const safe = encodeURIComponent(name.toWellFormed()).replace(/^\./, '%2E');
  const short = safe.length > 150 ? digest(safe) : safe;
  return join(repo.commonDir, 'reintegrate-local', folder, short);
}
