// rerere records a resolution as soon as the user commits, which is before they have decided to
// keep it. So whatever it recorded during a stop is taken back, and --continue gives it the resolution
// that was accepted.
import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import { CacheEntry } from '../../git/rerere-cache.ts';
import { clearRerere, noteConflicts } from '../../git/rerere.ts';
import { type ConflictFile, isOpen } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { Stop } from '../../model/run.ts';
import { digestsOf, isResolved } from '../resolve/cached-resolutions.ts';
import { Recorder } from '../resolve/recorder.ts';
import { withResolver } from '../resolve/resolver.ts';
import type { AtStop } from './progress.ts';

/** For `git rerere diff` and `status`. With a resolution in the cache, it would replay what we turned down. */
export async function showRerereTheStop(repo: Repository, { files = [] }: Stop): Promise<void> {
  const open = files.filter(isOpen).flatMap((file) => file.cache ?? []);
  if (open.length > 0 && open.every(({ variants }) => Object.keys(variants).length === 0)) {
    await noteConflicts(repo.git);
  }
}

/** Returns the files whose earlier resolution the user forgot with `git rerere forget`. */
export async function takeBackRerere(
  repo: Repository,
  { files = [] }: Stop,
): Promise<ConflictFile[]> {
  const forgotten = files.filter(({ cache }) => {
    if (!cache) return false;
    const entry = new CacheEntry(repo, cache.id);
    const resolved = entry.variants().filter(isResolved);
    const now = digestsOf(resolved);
    for (const variant of resolved) {
      if (now[variant.suffix] !== cache.variants[variant.suffix]) entry.forget(variant);
    }
    return entry.variants().some(({ suffix, postimage }) => suffix in cache.variants && !postimage);
  });
  await clearRerere(repo);
  return forgotten;
}

/** For a stop that ends with no resolution. A `git rerere forget` made there still counts. */
export async function abandonResolutions({ context, build, stop }: AtStop): Promise<void> {
  const tree = stop.marked ?? stop.snapshot;
  const files = (await takeBackRerere(context.repo, stop)).filter(
    ({ cache }) => cache?.change !== 'forgotten',
  );
  if (!tree || files.length === 0) return;
  await withResolver(context.repo, build, async (resolver) => {
    const recorder = new Recorder(resolver);
    for (const file of files) await heedForget(context, recorder, tree, file);
    await recorder.save();
    for (const file of files) await recorder.noteCache(file);
  });
}

export async function heedForget(
  { listener }: Context,
  recorder: Recorder,
  tree: Oid,
  file: ConflictFile,
): Promise<void> {
  if (!(await recorder.forget(tree, file)).changed) return;
  listener.note({
    message: `you made rerere forget its resolution for '${file.path}', so the stored one is forgotten too`,
  });
}
