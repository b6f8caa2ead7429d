// A ref for each commit that a sheet pins, so that it outlives its branch and can be pushed. Its name
// is the commit's id, so two clones can never disagree about one.
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { presentCommits } from '../git/rev-parse.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';

export const pinRefs = 'refs/reintegrate/pins/';

/** The refs for these ids, which may be cut short. Those that this clone lacks are passed over. */
export async function pinUpdates(
  repo: Repository,
  ids: readonly string[],
): Promise<(RefUpdate & { to: Oid })[]> {
  const commits = await presentCommits(repo, ids);
  return Promise.all(
    commits.map(async (to) => ({ ref: pinRefs + to, from: await readRef(repo, pinRefs + to), to })),
  );
}
