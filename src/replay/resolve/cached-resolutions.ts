// What rerere's cache has to say about a conflicted file, and what the user has changed there.
import { digest } from '../../digest.ts';
import { normalizeConflict } from '../../git/conflict-text.ts';
import type { Conversions, Site } from '../../git/conversions.ts';
import type { Repository } from '../../git/repository.ts';
import { CacheEntry, type Variant } from '../../git/rerere-cache.ts';
import { isTextConflict, rerereIsOn } from '../../git/rerere.ts';
import { entryAt, isFile } from '../../git/tree-object.ts';
import type { CacheState, ConflictFile, RecordedResolution } from '../../model/conflict.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import { readRerereNote, type RerereNote } from '../../store/rerere-notes.ts';
import type { StoredResolution } from '../../store/resolution-codec.ts';
import { leavesMarkers, modeLeft, replayOn } from './conflict-identity.ts';

export type Resolved = Variant & { postimage: Buffer };

export class CachedResolutions {
  /** The variants that have a resolution. */
  readonly resolved: Resolved[];
  /** Those of them that we have not seen as they are. */
  readonly unseen: Resolved[];
  /** Whether a resolution that we saw has been changed, or forgotten, with plain git. */
  readonly wasChanged: boolean;
  readonly wasForgotten: boolean;
  private readonly note: RerereNote | undefined;

  private constructor(
    private readonly tools: { repo: Repository; conversions: Conversions },
    private readonly site: Site,
    private readonly file: ConflictFile,
    readonly entry: CacheEntry,
    /** The conflicted file, as rerere would store it. */
    readonly image: Buffer,
  ) {
    const variants = entry.variants();
    this.resolved = variants.filter(isResolved);
    this.note = readRerereNote(tools.repo, entry.id);
    const [then, now] = [this.note?.variants ?? {}, this.state.variants];
    this.unseen = this.resolved.filter(({ suffix }) => then[suffix] !== now[suffix]);
    // `git rerere forget` leaves the preimage. `git gc` does not, and a later merge makes a new folder.
    this.wasForgotten =
      this.note?.birth === entry.birth &&
      variants.some(({ suffix, postimage }) => suffix in then && !postimage);
    this.wasChanged = this.wasForgotten || this.unseen.some(({ suffix }) => suffix in then);
  }

  /** `tree` holds the file with its markers. Undefined if rerere is off, or cannot hold this conflict. */
  static async open(
    repo: Repository,
    conversions: Conversions,
    tree: Oid,
    file: ConflictFile,
  ): Promise<CachedResolutions | undefined> {
    const site = { tree, path: file.path };
    const marked =
      rerereIsOn(repo) && isTextConflict(file) && (await entryAt(repo, tree, file.path));
    const content = marked && isFile(marked.mode) && (await conversions.toFile(site, marked));
    if (!content) return undefined;
    const { markerSize } = await conversions.rulesAt(site);
    const normal = normalizeConflict(content, markerSize, repo.idLength === 40 ? 'sha1' : 'sha256');
    return (
      normal &&
      new CachedResolutions(
        { repo, conversions },
        site,
        file,
        new CacheEntry(repo, normal.id),
        normal.image,
      )
    );
  }

  get state(): CacheState {
    return { id: this.entry.id, variants: digestsOf(this.resolved) };
  }

  /** The branch whose resolution it held when we last saw it, if that is known. */
  get taughtBy(): string | undefined {
    return this.note?.branch;
  }

  /** Whether the store had this resolution when we last saw the entry. */
  wasSeenWith({ name }: StoredResolution): boolean {
    return this.note?.resolutions.includes(name) ?? false;
  }

  /** Those that were recorded for this very text. */
  exactAmong(variants: readonly Resolved[]): Resolved[] {
    return variants.filter(({ preimage }) => preimage.equals(this.image));
  }

  /** The resolutions of the variants that fit; of the exact ones alone, if there are any. */
  async replays(variants: readonly Resolved[]): Promise<RecordedResolution[]> {
    const exact = this.exactAmong(variants);
    const replays: RecordedResolution[] = [];
    for (const variant of exact.length > 0 ? exact : variants) {
      const result = await this.resolutionOf(variant);
      if (result) replays.push({ source: 'rerere', result, time: variant.time });
    }
    return replays;
  }

  async resolutionOf({ preimage, postimage }: Resolved): Promise<TreeEntry | undefined> {
    const { site, file } = this;
    const { repo, conversions } = this.tools;
    const content = await replayOn(repo, this.image, { image: preimage, result: postimage });
    if (!content || (await leavesMarkers(repo, file, content))) return undefined;
    const [mode, id] = [modeLeft(file), await conversions.toBlob(site, content, file.ours)];
    // rerere knows nothing of modes.
    return mode && mode !== 'conflict' && id ? { mode, id } : undefined;
  }
}

export function isResolved(variant: Variant): variant is Resolved {
  return variant.postimage !== undefined;
}

export function digestsOf(variants: readonly Resolved[]): Record<string, string> {
  return Object.fromEntries(
    variants.map(({ suffix, postimage }) => [suffix, digest(postimage.toString('latin1'))]),
  );
}
