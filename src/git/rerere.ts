// rerere, which is on for our merges unless the user turned it off.
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';

export function rerereAllowed(repo: Repository): boolean {
  return repo.config.flag('rerere.enabled') !== false;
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
