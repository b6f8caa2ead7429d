// What differs between HEAD, the index and the files. Untracked files and submodules do not count.
import { splitNul } from '../bytes.ts';
import type { Git } from './process.ts';

export interface Changes {
  staged: string[];
  unstaged: string[];
}

export async function readChanges(git: Git): Promise<Changes> {
  const flags = ['--untracked-files=no', '--ignore-submodules=all', '--no-renames'];
  // A record is `XY <path>`, where a space stands for no change.
  const records = splitNul(
    await git.text(['status', '--porcelain', '--no-branch', '-z', ...flags]),
  );
  const changedIn = (column: number): string[] =>
    records.filter((record) => record[column] !== ' ').map((record) => record.slice(3));
  return { staged: changedIn(0), unstaged: changedIn(1) };
}

export async function changedPaths(git: Git): Promise<string[]> {
  const { staged, unstaged } = await readChanges(git);
  return [...new Set([...staged, ...unstaged])];
}
