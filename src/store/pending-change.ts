// --graduate and --revert change a sheet only if their run is published.

import { endPreview, readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { RefUpdate } from '../model/objects.ts';
import type { Run } from '../model/run.ts';
import { moveRefs } from './own-refs.ts';

/** Stores that change at once, since the user has begun to make others on top of it. */
export async function storePending(repo: Repository, run: Run): Promise<Run> {
  endPreview(repo);
  const updates: RefUpdate[] = [];
  // A command that was killed may have stored it already.
  for (const update of run.pending ?? []) {
    if ((await readRef(repo, update.ref)) !== update.to) updates.push(update);
  }
  await moveRefs(repo, updates, `reintegrate: update ${run.branch}`);
  return { ...run, pending: undefined };
}
