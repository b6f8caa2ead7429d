// Takes a fixup that was dropped, or replaced, out of the resolutions that it was made with.
import { cutOutChange } from '../../git/partial-change.ts';
import type { Repository } from '../../git/repository.ts';
import type { StopFixup } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { Resolutions } from '../../store/resolutions.ts';

/**
 * `changes` maps a fixup's commit to the one that replaces it, or to null. Only the sheet's own
 * resolutions change. Returns the other branches whose resolutions still have one of them.
 */
export async function detachFixups(
  repo: Repository,
  sheet: string,
  changes: ReadonlyMap<Oid, Oid | null>,
): Promise<string[]> {
  if (changes.size === 0) return [];
  const store = await Resolutions.open(repo);
  const others = new Set<string>();
  for (const resolution of await store.all()) {
    const { forgotten, fixups = [], branch = '' } = resolution;
    if (forgotten || !fixups.some(({ id }) => changes.has(id))) continue;
    if (resolution.sheet !== sheet) {
      others.add(branch);
      continue;
    }
    const left: StopFixup[] = [];
    for (const fixup of fixups) {
      const id = changes.get(fixup.id);
      if (id !== null) left.push(id ? { ...fixup, id, ...(await cutOutChange(repo, id)) } : fixup);
    }
    await store.forget(resolution);
    await store.put({ ...resolution, fixups: left });
  }
  await store.save();
  return [...others];
}
