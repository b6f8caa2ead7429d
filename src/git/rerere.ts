// rerere, which is on for our merges unless the user turned it off.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { splitNul } from '../bytes.ts';
import { listFolder } from '../system/owner.ts';
import type { UnmergedFile } from './index-file.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { isFile } from './tree-object.ts';

export function rerereAllowed(repo: Repository): boolean {
  return repo.config.flag('rerere.enabled') !== false;
}

export function rerereCache(repo: Repository): string {
  return join(repo.commonDir, 'rr-cache');
}

export function rerereHasRecords(repo: Repository): boolean {
  return rerereAllowed(repo) && listFolder(rerereCache(repo)).length > 0;
}

/** Whether both sides are plain files, the only conflict that can have markers. */
export function isTextConflict({ ours, theirs }: UnmergedFile): boolean {
  return isFile(ours?.mode) && isFile(theirs?.mode);
}

/** Stages the conflicts that rerere can settle, and records those that the user has settled. */
export async function runRerere(repo: Repository, git: Git): Promise<void> {
  if (rerereAllowed(repo)) {
    await git.run(['rerere', '--rerere-autoupdate'], { config: ['rerere.enabled=true'] });
  }
}

/** Drops what rerere noted about conflicts that will not be resolved now. */
export async function clearRerere(git: Git): Promise<void> {
  await git.run(['rerere', 'clear']);
}

/**
 * During a long stop, `git gc` or the user may remove a conflict from rerere's cache. git then
 * crashes on its own note of that conflict, so the note must go first.
 */
export function dropStaleRerereNote(repo: Repository): void {
  const note = join(repo.gitDir, 'MERGE_RR');
  const records = existsSync(note) ? splitNul(readFileSync(note, 'latin1')) : [];
  const preimages = records.map((record) => record.replace(/^(\w+)(\.\d+)?\t.*/s, '$1/preimage$2'));
  if (preimages.some((file) => !existsSync(join(rerereCache(repo), file)))) rmSync(note);
}
