// Text that was typed for a sheet but not stored, kept for the next `--edit`.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { digest } from '../digest.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid } from '../model/objects.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { localPath } from './local-files.ts';
import { formerDraftFolder } from './upgrade/names.ts';
import { OidSchema } from './versioned-json.ts';

export interface DraftOrigin {
  /** The sheet's commit that the text started from. */
  startedFrom?: Oid;
  /** A fetched commit of the sheet, whose clash with ours the text settles. */
  merges?: Oid;
  /** It is as a fetch wrote it, so nothing is lost by replacing it. */
  isUntouched?: boolean;
}

export interface Draft extends DraftOrigin {
  /** The file that the editor opens. */
  path: string;
  bytes: Buffer;
}

export function findDraft(repo: Repository, name: string): Draft | undefined {
  const { path, origin } = draftFiles(repo, name);
  const bytes = readIfPresent(path);
  const lines = (readIfPresent(origin)?.toString() ?? '').split('\n');
  const [startedFrom, merges] = lines.map((line) => (v.is(OidSchema, line) ? line : undefined));
  return (
    bytes && {
      path,
      bytes,
      startedFrom,
      merges,
      isUntouched: lines[2] === digest(bytes.toString()),
    }
  );
}

export function saveDraft(
  repo: Repository,
  name: string,
  text: string,
  { startedFrom = '', merges = '', isUntouched }: DraftOrigin,
): string {
  const { path, origin } = draftFiles(repo, name);
  replaceFile(repo, origin, `${startedFrom}\n${merges}\n${isUntouched ? digest(text) : ''}\n`);
  replaceFile(repo, path, text);
  return path;
}

export function removeDraft(repo: Repository, name: string): void {
  rmSync(draftFolder(repo, name), { recursive: true, force: true });
}

function draftFiles(repo: Repository, name: string): { path: string; origin: string } {
  const folder = draftFolder(repo, name);
  return { path: join(folder, 'GIT-INTEGRATION'), origin: join(folder, 'origin') };
}

/** Some disks do not tell `PU` from `pu`, so a capital is marked. */
function draftFolder(repo: Repository, name: string): string {
  return (
    formerDraftFolder(repo, name) ?? localPath(repo, 'drafts', name.replace(/\p{Lu}/gu, '^$&'))
  );
}
