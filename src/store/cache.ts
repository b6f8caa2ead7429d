// Results that depend only on the ids in their key. So they never go stale, and a cache that is
// missing, damaged or not ours to write only costs time.
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import manifest from '../../package.json' with { type: 'json' };
import type { Repository } from '../git/repository.ts';
import { historyRewrites } from '../git/rewrites.ts';
import type { Landing } from '../model/landing.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { localPath } from './local-files.ts';
import { OidSchema } from './versioned-json.ts';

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
    this.path = localPath(repo, 'cache', name);
    try {
      const bytes = readIfPresent(this.path) ?? Buffer.alloc(0);
      const body = bytes.subarray(bytes.indexOf('\n') + 1);
      if (bytes.toString('latin1', 0, bytes.length - body.length) === this.sealOf(body)) {
        this.entries = new Map(JSON.parse(body.toString()) as [string, unknown][]);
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
      const body = JSON.stringify([...this.entries].slice(-this.limit));
      replaceFile(this.repo, this.path, this.sealOf(body) + body, { flush: false });
    } catch {
      // The repository may be somebody else's.
    }
  }

  /** The file's first line. Another release may work out other answers. */
  private sealOf(body: string | Buffer): string {
    return `${manifest.version} ${this.rewrites ?? ''} ${createHash('sha1').update(body).digest('hex')}\n`;
  }
}

const revertFields = { commit: OidSchema, undid: OidSchema, isSingle: v.optional(v.boolean()) };
const LandingSchema = v.object({
  by: v.optional(v.picklist(['merge', 'rebase', 'squash'])),
  same: v.array(OidSchema),
  landed: v.array(OidSchema),
  reverts: v.array(v.object(revertFields)),
  named: v.array(v.object(revertFields)),
  undoneCopies: v.array(v.object({ ...revertFields, copy: OidSchema })),
});

/** By base and tip. `merging` stands for the settings and attributes that shape diffs and merges. */
export function openLandingCache(repo: Repository, merging: string): Cache<Landing> {
  return new Cache<Landing>(repo, 'landings', LandingSchema, 2000, merging);
}

/** Digests of the paths that a commit changes and of what they become; empty if it changes none. */
export async function openPathsCache(repo: Repository): Promise<Cache<string>> {
  return new Cache(repo, 'footprints', v.string(), 100_000, await historyRewrites(repo));
}
