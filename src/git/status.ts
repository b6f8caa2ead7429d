// What differs between HEAD, the index and the files. Untracked files and submodules do not count.
import { withPorcelain } from './porcelain.ts';
import type { Git } from './process.ts';

export interface Changes {
  staged: string[];
  unstaged: string[];
}

export async function readChanges(git: Git): Promise<Changes> {
  const { files } = await withPorcelain(git, 'read the state of the work tree', (porcelain) =>
    porcelain.status([
      '--untracked-files=no',
      '--ignore-submodules=all',
      '--no-ahead-behind',
      '--no-renames',
    ]),
  );
  return {
    staged: files.filter((file) => file.index !== ' ').map((file) => file.path),
    unstaged: files.filter((file) => file.working_dir !== ' ').map((file) => file.path),
  };
}

export async function changedPaths(git: Git): Promise<string[]> {
  const { staged, unstaged } = await readChanges(git);
  return [...new Set([...staged, ...unstaged])];
}
