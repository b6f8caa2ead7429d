// rerere, which is on for our merges unless the user turned it off.
import { join } from 'node:path';
import type { UnmergedFile } from './index-file.ts';
import { listFolder } from './owner.ts';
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
  if (rerereAllowed(repo))
    await git.run(['rerere', '--rerere-autoupdate'], { config: ['rerere.enabled=true'] });
}

/** Drops what rerere noted about conflicts that will not be resolved now. */
export async function clearRerere(git: Git): Promise<void> {
  await git.run(['rerere', 'clear']);
}
