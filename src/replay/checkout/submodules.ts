// Where a file or a folder takes a submodule's place, git removes or overwrites its checkout, with
// whatever work is in it.
import { join, relative } from 'node:path';
import type { PathChange } from '../../git/tree-differ.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt, modes, withParents } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import { Fatal } from '../../problem.ts';
import { listFolder } from '../../system/folders.ts';
import { quote } from '../../wording.ts';

/** `changes` lead to the tree `to`. */
export async function refuseToReplaceSubmodule(
  repo: Repository,
  changes: readonly PathChange[],
  to: Oid,
): Promise<void> {
  const doomed: string[] = [];
  for (const { path } of changes.filter(
    ({ before, after }) => before === modes.submodule && after !== before,
  )) {
    const entries = await Promise.all(withParents(path).map((each) => entryAt(repo, to, each)));
    const isReplaced =
      entries.some((entry) => entry && entry.mode !== modes.folder) || entries[0] !== undefined;
    if (isReplaced && listFolder(join(repo.git.place.cwd, path)).length > 0) doomed.push(path);
  }
  if (doomed.length === 0) return;
  throw new Fatal({
    message: 'the next step would overwrite the checkout of a submodule',
    details: doomed,
    hints: [
      `move it out of the way or, if it holds no work of yours, run: git submodule deinit -- ${doomed.map((path) => quote(relative(repo.startDir, join(repo.git.place.cwd, path)))).join(' ')}`,
    ],
  });
}
