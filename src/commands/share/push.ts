// --push: one atomic push. Our records can only fast-forward; the branch is overwritten only if the
// remote has what we last saw, and one of our builds keeps that reachable.
import { isAncestor } from '../../git/merge-base.ts';
import type { Oid } from '../../git/objects.ts';
import { branchRef, readRef, shortRef, updateRefs } from '../../git/refs.ts';
import { pushRefs, requireRemote, trackingRef, type PushItem } from '../../git/remote.ts';
import { listCommits } from '../../git/rev-list.ts';
import { Fatal } from '../../problem.ts';
import type { Context } from '../../replay/core/listener.ts';
import { loadSheet } from '../../replay/plan/read-sheet.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { buildsRef, lastBuild } from '../../store/builds.ts';
import type { Settings } from '../../store/checkpoint.ts';
import { Fixups } from '../../store/fixups.ts';
import { resolutionsRef } from '../../store/resolutions.ts';
import { sheetRef } from '../../store/sheets.ts';
import { count, quote, shortId } from '../../wording.ts';
import { copyRef } from './tracking.ts';

/** Returns the refs that changed on the remote. */
export async function pushAll(
  context: Context,
  names: readonly string[],
  { remote }: Settings,
): Promise<string[]> {
  const { repo } = context;
  requireRemote(repo, remote);
  const items: PushItem[] = [];
  const addIfPresent = async (ref: string): Promise<void> => {
    const id = await readRef(repo, ref);
    if (id) items.push({ ref, id });
  };
  // A sheet is of no use without those that it includes.
  const sheets = new Set(names);
  for (const name of sheets) {
    const { entries } = await loadSheet(context, name);
    for (const entry of entries.filter(({ keyword }) => keyword === 'include')) {
      sheets.add(firstArgument(entry));
    }
    await addIfPresent(sheetRef(name));
    if (names.includes(name)) {
      items.push(...(await branchItem(context, name, remote)));
      await addIfPresent(buildsRef(name));
    }
    for (const [ref, id] of (await Fixups.open(repo, name)).refs) {
      items.push({ ref, id, lease: (await readRef(repo, copyRef(remote, ref))) ?? undefined });
    }
  }
  await addIfPresent(resolutionsRef);
  const changed = items.length > 0 ? await pushRefs(repo, remote, items) : [];

  const copies = items.map(async ({ ref, id }) => {
    const copy = ref.startsWith('refs/heads/')
      ? trackingRef(remote, shortRef(ref))
      : copyRef(remote, ref);
    return { ref: copy, from: await readRef(repo, copy), to: id };
  });
  await updateRefs(repo, await Promise.all(copies), `reintegrate: push to ${remote}`);
  return changed;
}

async function branchItem(
  { repo, listener }: Context,
  name: string,
  remote: string,
): Promise<PushItem[]> {
  const ref = branchRef(name);
  const [id, theirs, builds] = await Promise.all([
    readRef(repo, ref),
    readRef(repo, trackingRef(remote, name)),
    readRef(repo, buildsRef(name)),
  ]);
  if (id === null) return [];
  if (theirs === null || (await isAncestor(repo.git, theirs, id))) return [{ ref, id }];

  const last = await lastBuild(repo, name);
  if (last?.tip === theirs && (await isAncestor(repo.git, id, last.id))) {
    listener.note({
      message: `'${remote}' has a newer build of '${name}' than your branch, so the branch is not sent`,
    });
    return [];
  }
  const kept: Oid[] = builds && !last?.appends ? [id, builds] : [id];
  const unkept = await listCommits(repo.git, { from: [theirs], not: kept, firstParent: true });
  if (unkept.length === 0) return [{ ref, id, lease: theirs }];
  throw new Fatal({
    message: `pushing would drop ${count(unkept.length, 'commit')} from '${remote}/${name}', so nothing was sent`,
    details: unkept.map((commit) => `${shortId(commit.id)} ${commit.subject}`),
    hints: [
      last?.appends
        ? `the branch is append-only: merge ${quote(`${remote}/${name}`)} into it, then push again`
        : 'rebuild first, which keeps them reachable; add what should stay to the sheet',
    ],
  });
}
