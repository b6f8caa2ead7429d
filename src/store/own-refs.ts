// Moves refs of ours. A ref cannot lie below another, so one that we no longer need makes way; what
// it held stays reachable. So does a remote-tracking branch, once the remote has taken such a name.
import { branchRef, listRefs, readRef, updateRefs } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid, RefUpdate } from '../model/objects.ts';
import { advice, fatal } from '../problem.ts';
import { fixupRefs } from './fixups/fixups.ts';
import { keepCommits } from './kept.ts';
import { listSheets, sheetRef } from './sheets.ts';

const perSheet = /^refs\/reintegrate\/(?:builds|fixup-ledgers)\/(.*)/;

export async function moveRefs(
  repo: Repository,
  updates: readonly RefUpdate[],
  reason: string,
): Promise<void> {
  try {
    await updateRefs(repo, updates, reason);
  } catch (error) {
    if (!(await clearWay(repo, updates))) throw error;
    await updateRefs(repo, updates, reason);
  }
}

/** Says whether anything was in the way. */
async function clearWay(repo: Repository, updates: readonly RefUpdate[]): Promise<boolean> {
  const created = updates
    .filter(({ from, to }) => from === null && to !== null)
    .map(({ ref }) => ref);
  const refs =
    created.length > 0
      ? await listRefs(repo, 'refs/int/', 'refs/reintegrate/', 'refs/remotes/')
      : [];
  const sheets = await listSheets(repo);
  const stale: (RefUpdate & { from: Oid })[] = [];
  for (const [ref, from] of refs) {
    const blocked = created.find(
      (other) => other.startsWith(`${ref}/`) || ref.startsWith(`${other}/`),
    );
    if (!blocked || updates.some((update) => update.ref === ref)) continue;
    const sheet = sheets.find(
      (name) =>
        ref === sheetRef(name) ||
        perSheet.exec(ref)?.[1] === name ||
        ref.startsWith(`${fixupRefs}${name}/`),
    );
    const flat = /^refs\/reintegrate\/linear\/(.*)/.exec(ref)?.[1];
    if (flat !== undefined && (await readRef(repo, branchRef(flat)))) continue;
    if (sheet === undefined) stale.push({ ref, from, to: null });
    else if (!ref.startsWith(fixupRefs)) {
      throw fatal(
        `the sheet '${sheet}' is in the way of ${blocked}, since one name cannot lie below another`,
        advice`choose another name or, if that sheet is no longer needed, run: ${{ delete: true, name: sheet }}`,
      );
    }
  }
  if (stale.length === 0) return false;
  const [names, held] = [stale.map(({ ref }) => ref), stale.map(({ from }) => from)];
  await keepCommits(repo, held, `reintegrate: formerly ${names.join(' ')}`);
  await updateRefs(repo, stale, 'reintegrate: make way');
  return true;
}
