// Files that hold their old content or their new one, whenever the process dies.
import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Repository } from '../git/repository.ts';
import { errorCode } from '../problem.ts';
import { makeFolder, share } from '../system/folders.ts';

export function replaceFile(
  repo: Repository,
  path: string,
  content: string | Buffer,
  { flush } = { flush: true },
): void {
  const temporary = repo.scratch.newPath('new');
  writeFileSync(temporary, content, { flush });
  share(temporary, repo.sharing);
  makeFolder(dirname(path), repo.sharing);
  renameSync(temporary, path);
}

export function readIfPresent(path: string): Buffer | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false }) && readFileSync(path);
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}
