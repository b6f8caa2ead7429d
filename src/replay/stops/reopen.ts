// `git stash` and `git reset` end git's merge, and leave the user's resolution in the files or in
// the stash. It is found there, so that --continue can go on from it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCommit } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { markUnmerged, setEntries, snapshotTree, stagedEntries } from '../../git/index-file.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { type ConflictFile, isOpen, isSameResolution } from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import type { Stop } from '../../model/run.ts';
import { advice, Refusal } from '../../problem.ts';
import { resolutionIn } from '../resolve/conflict-identity.ts';
import type { Resolver } from '../resolve/resolver.ts';

/** HEAD is detached at `tip`, and git holds no operation open. Does nothing unless the step's changes are all there. */
export async function reopenStep(
  resolver: Resolver,
  tip: Oid,
  { files, snapshot, operation }: Stop,
): Promise<void> {
  const { repo } = resolver;
  if (!files || !snapshot || !operation) return;
  const conflicted = files.map(({ path }) => path);
  const merged = (await differingPaths(repo.git, tip, snapshot)).filter(
    (path) => !conflicted.includes(path),
  );
  const work = await snapshotTree(repo, repo.git, [...merged, ...conflicted]);
  const changed = new Set(await differingPaths(repo.git, tip, work));
  if (![...merged, ...conflicted].some((path) => changed.has(path))) {
    return refuseIfStashed(repo, tip, conflicted);
  }
  // After `git merge --abort`, committing these files would take the topic's changes out.
  if (!merged.every((path) => changed.has(path))) return;

  const entries = new Map<string, Resolution>();
  for (const path of [...merged, ...conflicted]) {
    entries.set(path, await resolutionIn(repo, work, { path }));
  }
  const staged = await stagedEntries(repo.git);
  const open: ConflictFile[] = [];
  for (const file of files) {
    const resolution = entries.get(file.path) ?? null;
    const isUntouched =
      isOpen(file) &&
      isSameResolution(resolution, await resolutionIn(repo, snapshot, { path: file.path }));
    const wasAdded =
      changed.has(file.path) && isSameResolution(resolution, staged.get(file.path) ?? null);
    if (
      !wasAdded &&
      !file.patch &&
      (isUntouched || (await resolver.hasMarkers(work, file, resolution)))
    ) {
      open.push(file);
    }
  }
  await setEntries(repo, repo.git, entries);
  if (open.length > 0) await markUnmerged(repo, open);
  if (operation.kind === 'merge') {
    writeFileSync(join(repo.gitDir, 'MERGE_HEAD'), `${operation.commit}\n`);
  }
}

async function refuseIfStashed(
  repo: Repository,
  tip: Oid,
  conflicted: readonly string[],
): Promise<void> {
  const stash = await readRef(repo, 'refs/stash');
  if (!stash || (await readCommit(repo, stash)).parents[0] !== tip) return;
  if (!(await differingPaths(repo.git, tip, stash)).some((path) => conflicted.includes(path))) {
    return;
  }
  throw new Refusal({
    message: 'what you did at this stop is in the stash',
    hints: [
      advice`to go on from it, run: git stash pop && ${{ continue: true }}`,
      advice`or, to try the step again, run: ${{ restart: true }}`,
    ],
  });
}
