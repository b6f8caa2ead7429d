// Which hooks git would run.
import { accessSync, constants } from 'node:fs';
import { join } from 'node:path';
import type { Repository } from './repository.ts';

/** A config pair that turns the hooks off. */
export const noHooks = 'core.hooksPath=/dev/null';

export const mergeHooks = ['pre-merge-commit', 'prepare-commit-msg', 'commit-msg', 'post-merge'];
export const commitHooks = [
  'pre-commit',
  'prepare-commit-msg',
  'commit-msg',
  'post-commit',
  'post-rewrite',
];

export function installedHooks(repo: Repository, names: readonly string[]): string[] {
  // From git 2.54 the configuration can name hooks too.
  const configured = repo.config.matching(/^hook\..+\.event$/).map(([, event]) => event);
  return names.filter(
    (name) => configured.includes(name) || isExecutable(join(repo.hooksDir, name)),
  );
}

/** Config pairs under which git runs no hook of either kind. */
export function withoutHooks(repo: Repository): string[] {
  return [
    noHooks,
    ...repo.config
      .matching(/^hook\..+\.event$/)
      .map(([key]) => key.replace(/event$/, 'enabled=false')),
  ];
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
