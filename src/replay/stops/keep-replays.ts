// After a build has met conflicts: brings the store in line with rerere's cache. That cache is local
// and expires, so what it replayed goes into the store too.
import type { Context } from '../../context.ts';
import type { Build } from '../../model/build.ts';
import { type Conflict, type ConflictFile, isSameResolution } from '../../model/conflict.ts';
import { allEnded } from '../../problem.ts';
import { shortId } from '../../wording.ts';
import type { Backends } from '../backends/backends.ts';
import { Recorder } from '../resolve/recorder.ts';
import { occasionOf, tellOfDifference } from './keep-resolutions.ts';
import { heedForget } from './rerere-at-stop.ts';

export interface MetConflict extends Conflict {
  /** As it was just before the step. */
  build: Build;
  /** Whether the build went on with the recorded resolutions. */
  wasSettled: boolean;
}

export async function keepReplays(
  context: Context,
  backends: Backends,
  conflicts: readonly MetConflict[],
): Promise<void> {
  const cached = conflicts.flatMap((conflict) =>
    conflict.files.flatMap((file) => (file.cache ? { conflict, file } : [])),
  );
  if (cached.length === 0) return;
  const recorder = new Recorder(await backends.resolver());
  const heeded: ConflictFile[] = [];
  for (const { conflict, file } of cached) {
    if (await heed(context, recorder, conflict, file)) heeded.push(file);
  }
  await recorder.save();
  await allEnded(heeded.map((file) => recorder.noteCache(file)));
}

/** Says whether the store now agrees with whatever the user did in the cache. */
async function heed(
  context: Context,
  recorder: Recorder,
  conflict: MetConflict,
  file: ConflictFile,
): Promise<boolean> {
  const { listener } = context;
  const { path, cache, replay, rerere, overruled } = file;
  const tree = conflict.marked ?? conflict.tree;
  if (cache?.change === 'forgotten') await heedForget(context, recorder, tree, file);
  if (replay?.source !== 'rerere') {
    if (replay && rerere && !isSameResolution(replay.result, rerere)) {
      listener.note({
        message: `rerere has another resolution for '${path}', and the stored one comes first`,
        hints: [`'git show ${shortId(rerere.id)}' shows rerere's; --forget lets you choose again`],
      });
    }
    return cache?.change !== 'contested' && (replay !== undefined || rerere === undefined);
  }
  // At a stop it is not yet accepted, unless the user put it in place of ours.
  if (!conflict.wasSettled && overruled === undefined) return false;
  if (overruled !== undefined) {
    listener.warn({
      message: `you have changed rerere's resolution for '${path}', so it replaces the stored one`,
      hints: overruled
        ? [`'git show ${shortId(overruled.id)}' shows the old one; --forget lets you choose again`]
        : [],
    });
  }
  tellOfDifference(
    context,
    path,
    await recorder.keep(file, replay.result, occasionOf(conflict.build, tree)),
  );
  return true;
}
