// Where the history of a shallow clone is cut off.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Oid } from '../model/objects.ts';
import { lines } from '../wording.ts';
import type { Repository } from './repository.ts';

/** As of now: a fetch may change them. */
export function shallowCommits({ commonDir }: Repository): Oid[] {
  const path = join(commonDir, 'shallow');
  return existsSync(path) ? lines(readFileSync(path, 'latin1')) : [];
}

/** For a fetch that is to get all history. Git refuses the flag in a whole clone. */
export function unshallowFlags(repo: Repository): string[] {
  return shallowCommits(repo).length > 0 ? ['--unshallow'] : [];
}
