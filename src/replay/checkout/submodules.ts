// Where a file or a folder takes a submodule's place, git removes or overwrites its checkout, with
// whatever work is in it.
import { join, relative } from 'node:path';
import { goneSubmodules } from '../../git/diff-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt, modes } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import { Fatal } from '../../problem.ts';
import { listFolder } from '../../system/folders.ts';
import { quote } from '../../wording.ts';

export async function refuseToReplaceSubmodule(
  repo: Repository,
  from: Oid,
  to: Oid,
): Promise<void> {
  const doomed: string[] = [];
  for (const path of await goneSubmodules(repo.git, from, to)) {
    const names = path.split('/');
    const entries = await Promise.all(
      names.map((_, depth) => entryAt(repo, to, names.slice(0, depth + 1).join('/'))),
    );
    const isReplaced =
      entries.some((entry) => entry && entry.mode !== modes.folder) || entries.at(-1) !== undefined;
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
