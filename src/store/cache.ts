// Results that depend only on the ids in their key. So they never go stale, and a cache that is
// missing, damaged or not ours to write only costs time.
import * as v from 'valibot';
import type { Repository } from '../git/repository.ts';
import { historyRewrites } from '../git/rewrites.ts';
import type { Landing } from '../model/landing.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { localPath } from './local-files.ts';
import { formatVersion, OidSchema } from './versioned-json.ts';

export class Cache<T> {
  private readonly entries = new Map<string, unknown>();
  private readonly path: string;
  private isChanged = false;

  /** Beyond `limit` entries, the oldest go. */
  constructor(
    private readonly repo: Repository,
    name: string,
    private readonly schema: v.GenericSchema<unknown, T>,
    private readonly limit: number,
    /** Replace refs and grafts change what ids mean, so what was found under others is dropped. */
    private readonly rewrites: string | undefined,
  ) {
    this.path = localPath(repo, 'cache', `${name}.json`);
    try {
      const stored = JSON.parse(readIfPresent(this.path)?.toString() ?? '{}') as {
        version?: number;
        rewrites?: string;
        entries: [string, unknown][];
      };
      if (stored.version === formatVersion && stored.rewrites === rewrites) {
        this.entries = new Map(stored.entries);
      }
    } catch {
      // It is written anew.
    }
  }

  get(key: string): T | undefined {
    const value = this.entries.get(key);
    return v.is(this.schema, value) ? (value as T) : undefined;
  }

  set(key: string, value: T): void {
    this.entries.set(key, value);
    this.isChanged = true;
  }

  save(): void {
    // In a shallow clone an answer may change when more history comes.
    if (!this.isChanged || this.repo.shallow) return;
    try {
      replaceFile(
        this.repo,
        this.path,
        JSON.stringify({
          version: formatVersion,
          rewrites: this.rewrites,
          entries: [...this.entries].slice(-this.limit),
        }),
      );
    } catch {
      // The repository may be somebody else's.
    }
  }
}

const LandingSchema = v.object({
  by: v.optional(v.picklist(['merge', 'rebase', 'squash'])),
  same: v.array(OidSchema),
  landed: v.array(OidSchema),
  reverts: v.array(v.object({ commit: OidSchema, undid: OidSchema })),
});

/** By base and tip. */
export async function openLandingCache(repo: Repository): Promise<Cache<Landing>> {
  return new Cache<Landing>(repo, 'landings', LandingSchema, 2000, await historyRewrites(repo));
}

/** Digests of the paths that a commit changes and of what they become; empty if it changes none. */
export async function openPathsCache(repo: Repository): Promise<Cache<string>> {
  return new Cache(repo, 'footprints', v.string(), 100_000, await historyRewrites(repo));
}
