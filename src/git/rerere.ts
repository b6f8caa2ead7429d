// The `git rerere` command. We use it only where the user has it on.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { splitNul } from '../bytes.ts';
import type { UnmergedFile } from './index-file.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { isFile } from './tree-object.ts';

/** By git's own rule, under which a cache that is there turns it on. So we never start one. */
export function rerereIsOn(repo: Repository): boolean {
  return repo.config.flag('rerere.enabled') ?? existsSync(rerereCache(repo));
}

export function rerereCache(repo: Repository): string {
  return join(repo.commonDir, 'rr-cache');
}

/** Whether both sides are plain files, the only conflict that can have markers. */
export function isTextConflict({ ours, theirs }: UnmergedFile): boolean {
  return isFile(ours?.mode) && isFile(theirs?.mode);
}

/** Has rerere note the open conflicts, for `git rerere diff` and `status`. */
export async function noteConflicts(git: Git): Promise<void> {
  await git.run(['rerere', '--no-rerere-autoupdate']);
}

/** Drops what rerere noted about conflicts that will not be resolved now. */
export async function clearRerere(repo: Repository): Promise<void> {
  if (!existsSync(join(repo.gitDir, 'MERGE_RR'))) return;
  dropStaleRerereNote(repo);
  await repo.git.run(['rerere', 'clear']);
}

/**
 * During a long stop, `git gc` or the user may remove a conflict from rerere's cache. git then
 * crashes on its own note of that conflict, so the note must go first.
 */
function dropStaleRerereNote(repo: Repository): void {
  const note = join(repo.gitDir, 'MERGE_RR');
  const records = existsSync(note) ? splitNul(readFileSync(note, 'latin1')) : [];
  const preimages = records.map((record) => record.replace(/^(\w+)(\.\d+)?\t.*/s, '$1/preimage$2'));
  if (preimages.some((file) => !existsSync(join(rerereCache(repo), file)))) rmSync(note);
}
