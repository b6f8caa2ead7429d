// `git merge`, `git cherry-pick` and `git read-tree` refuse to overwrite an untracked file, unless it
// is ignored. This closes that gap.
import { lstatSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { splitNul, toBytes, toText } from '../../bytes.ts';
import type { PathChange } from '../../git/tree-differ.ts';
import type { Repository } from '../../git/repository.ts';
import { isFile, modes, withParents } from '../../git/tree-object.ts';
import type { Conflict, ConflictFile } from '../../model/conflict.ts';

import { Fatal } from '../../problem.ts';
import { stablePath } from '../resolve/conflict-identity.ts';
import { refuseToReplaceSubmodule } from './submodules.ts';

/** The `changes` are about to be made, and lead to `to`, which may have conflicts. */
export async function refuseToOverwrite(
  repo: Repository,
  changes: readonly PathChange[],
  to: Conflict,
): Promise<void> {
  const { git, config } = repo;
  await refuseToReplaceSubmodule(repo, changes, to.tree);
  const top = git.place.cwd;
  const obstacles = to.files.flatMap((file) => namesakes(top, file));
  for (const { path, after } of changes.filter(putsSomethingNew)) {
    const found = obstacle(top, path);
    // A submodule takes over whatever folder is there.
    const isAdopted = found?.isFolder && after === modes.submodule;
    if (found && !isAdopted) obstacles.push(found.path);
  }
  if (obstacles.length === 0) return;

  const keyOf = (path: string): string =>
    config.flag('core.ignorecase') ? path.toLowerCase().normalize() : path;
  const blocked = new Set(obstacles.map(keyOf));
  const untracked = splitNul(await git.text(['ls-files', '--others', '-z'])).filter((path) =>
    withParents(keyOf(path)).some((each) => blocked.has(each)),
  );
  if (untracked.length === 0) return;
  throw new Fatal({
    message: 'the next step would overwrite untracked files',
    details: untracked,
    hints: ['move them out of the way'],
  });
}

function putsSomethingNew({ before, after }: PathChange): boolean {
  return Number(after) !== 0 && before !== after && !(isFile(before) && isFile(after));
}

/** What is on disk at `path`, or a file where one of its folders must go. */
function obstacle(top: string, path: string): { path: string; isFolder: boolean } | undefined {
  for (const at of withParents(path).reverse()) {
    const found = lstatSync(toBytes(join(top, at)), { throwIfNoEntry: false });
    if (!found) break;
    if (at === path || !found.isDirectory()) return { path: at, isFolder: found.isDirectory() };
  }
  return undefined;
}

/** Git moves a file out of a folder's way to `<path>~<label>`, and each command has labels of its own. */
function namesakes(top: string, file: ConflictFile): string[] {
  const stem = stablePath(file);
  const folder = posix.dirname(stem);
  if (stem === file.path || obstacle(top, folder)?.isFolder !== true) return [];
  return readdirSync(toBytes(join(top, folder)), 'buffer')
    .map((name) => posix.join(folder, toText(name)))
    .filter((path) => path.startsWith(stem) && path !== stem);
}
