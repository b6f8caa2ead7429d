// The setting that says that a branch is built from a workspace file.
import type { Repository } from '../git/repository.ts';

export function workspaceKey(branch: string): string {
  return `integration.${branch}.workspace`;
}

/** The path of that file, from the top of the work tree. */
export function workspaceOf({ config }: Repository, branch: string): string | undefined {
  return config.get(workspaceKey(branch));
}

export function hasWorkspaceBranch({ config }: Repository): boolean {
  return config.matching(/^integration\..+\.workspace$/).length > 0;
}
