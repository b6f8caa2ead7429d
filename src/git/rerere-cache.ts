// rerere's cache, a folder per conflict. `git rerere` replays the first resolution that fits, and
// has no way to show the others or to record one beside them, so we go to the files.
import { readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder, makeFolder, share } from '../system/folders.ts';
import type { Repository } from './repository.ts';
import { rerereCache } from './rerere.ts';

/** One file in which the conflict was met. Both images are as they stood in the work tree. */
export interface Variant {
  /** What its files' names end in: nothing, `.1`, `.2` and so on. */
  suffix: string;
  preimage: Buffer;
  /** Undefined until it is resolved, and after `git rerere forget`. */
  postimage: Buffer | undefined;
  /** When the conflict was met, in seconds. */
  time: number;
}

const day = 24 * 60 * 60 * 1000;

export class CacheEntry {
  private readonly folder: string;

  constructor(
    private readonly repo: Repository,
    readonly id: string,
  ) {
    this.folder = join(rerereCache(repo), id);
  }

  /** Tells this folder from a later one of the same name. */
  get birth(): number {
    return statSync(this.folder, { throwIfNoEntry: false })?.birthtimeMs ?? 0;
  }

  /** In the order in which git tries them. */
  variants(): Variant[] {
    const files = listFolder(this.folder);
    return files
      .flatMap((file) => /^preimage((?:\.\d+)?)$/.exec(file)?.[1] ?? [])
      .sort((one, other) => Number(one.slice(1)) - Number(other.slice(1)))
      .map((suffix) => ({
        suffix,
        preimage: readFileSync(this.path('preimage', suffix)),
        postimage: files.includes(`postimage${suffix}`)
          ? readFileSync(this.path('postimage', suffix))
          : undefined,
        time: Math.floor(statSync(this.path('preimage', suffix)).mtimeMs / 1000),
      }));
  }

  /** Replaces the resolution of this very preimage, or adds a variant. */
  record(preimage: Buffer, postimage: Buffer): void {
    const variants = this.variants();
    const known = variants.find((variant) => variant.preimage.equals(preimage));
    if (known?.postimage?.equals(postimage)) return;
    let suffix = known?.suffix ?? '';
    for (let serial = 1; !known && variants.some((each) => each.suffix === suffix); serial++) {
      suffix = `.${serial}`;
    }
    makeFolder(this.folder, this.repo.sharing);
    // Half a postimage would be replayed as a whole one.
    for (const [name, content] of Object.entries({ preimage, postimage })) {
      const temporary = this.repo.scratch.newPath(name);
      writeFileSync(temporary, content);
      share(temporary, this.repo.sharing);
      renameSync(temporary, this.path(name, suffix));
    }
  }

  /** The preimage stays, as after `git rerere forget`: a merge in progress may refer to it. */
  forget({ suffix }: Variant): void {
    rmSync(this.path('postimage', suffix), { force: true });
  }

  /** As rerere does on a replay, so that `git gc` sees the resolution in use. */
  markUsed({ suffix }: Variant): void {
    const [path, now] = [this.path('postimage', suffix), new Date()];
    try {
      if (now.getTime() - statSync(path).mtimeMs > day) utimesSync(path, now, now);
    } catch {
      // It is another user's, and will merely expire sooner.
    }
  }

  private path(image: string, suffix: string): string {
    return join(this.folder, image + suffix);
  }
}
