// What was found out about topics in a base. It depends only on the two commits, so it never goes
// stale, and the file is safe to remove.
import * as v from 'valibot';
import type { Repository } from '../git/repository.ts';
import type { Landing } from '../model/landing.ts';
import type { Oid } from '../model/objects.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { localPath } from './local-files.ts';
import { formatVersion, OidSchema, parseStored } from './versioned-json.ts';

const maxEntries = 2000;

const LandingSchema = v.object({
  by: v.optional(v.picklist(['merge', 'rebase', 'squash'])),
  same: v.array(OidSchema),
  landed: v.array(OidSchema),
  reverts: v.array(v.object({ commit: OidSchema, undid: OidSchema })),
});

const CacheSchema = v.object({ landings: v.array(v.tuple([OidSchema, OidSchema, LandingSchema])) });

type Row = readonly [base: Oid, tip: Oid, landing: Landing];

export function readLandings(repo: Repository, base: Oid): [Oid, Landing][] {
  return readRows(repo).flatMap(([known, tip, landing]) =>
    known === base ? [[tip, landing]] : [],
  );
}

export function rememberLandings(
  repo: Repository,
  base: Oid,
  found: readonly [Oid, Landing][],
): void {
  // In a shallow clone the answer may change when more history comes.
  if (found.length === 0 || repo.shallow) return;
  const landings = [...readRows(repo), ...found.map((pair): Row => [base, ...pair])].slice(
    -maxEntries,
  );
  try {
    replaceFile(repo, cachePath(repo), JSON.stringify({ version: formatVersion, landings }));
  } catch {
    // The repository may be somebody else's, and only ours to read.
  }
}

function readRows(repo: Repository): Row[] {
  try {
    const bytes = readIfPresent(cachePath(repo));
    return bytes ? parseStored(CacheSchema, bytes, 'the cache of landings').landings : [];
  } catch {
    return [];
  }
}

function cachePath(repo: Repository): string {
  return localPath(repo, 'cache', 'landings.json');
}
