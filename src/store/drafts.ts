// Text that was typed for a sheet but not stored, kept for the next `--edit`.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Oid } from '../git/objects.ts';
import type { Repository } from '../git/repository.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { localPath } from './local-files.ts';

export interface Draft {
  /** The file that the editor opens. */
  path: string;
  bytes: Buffer;
  /** The sheet's commit that the text started from. */
  startedFrom: Oid | undefined;
}

export function findDraft(repo: Repository, name: string): Draft | undefined {
  const { path, origin } = draftFiles(repo, name);
  const bytes = readIfPresent(path);
  return bytes && { path, bytes, startedFrom: readIfPresent(origin)?.toString() || undefined };
}

export function saveDraft(
  repo: Repository,
  name: string,
  text: string | Buffer,
  startedFrom: Oid | undefined,
): string {
  const { path, origin } = draftFiles(repo, name);
  replaceFile(repo, origin, startedFrom ?? '');
  replaceFile(repo, path, text);
  return path;
}

export function removeDraft(repo: Repository, name: string): void {
  rmSync(localPath(repo, 'drafts', name), { recursive: true, force: true });
}

function draftFiles(repo: Repository, name: string): { path: string; origin: string } {
  const folder = localPath(repo, 'drafts', name);
  return { path: join(folder, 'GIT-INTEGRATION'), origin: join(folder, 'started-from') };
}
