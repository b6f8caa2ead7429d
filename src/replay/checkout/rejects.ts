// A patch with rejected hunks, as a stop in the user's work tree: what applies is staged, the other
// files are unmerged, and each has its rejected hunks beside it in `<file>.rej`.
import { existsSync, lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { toBytes } from '../../bytes.ts';
import { switchTree } from '../../git/checkout.ts';
import { treeOf } from '../../git/commit-object.ts';
import { markUnmerged, setEntries } from '../../git/index-file.ts';
import { fromStartDir, type Repository } from '../../git/repository.ts';
import { pathChanges } from '../../git/tree-differ.ts';
import { entryAt, modes } from '../../git/tree-object.ts';
import { type Conflict, type ConflictFile, isOpen, rejectsName } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { refuseToOverwrite } from './untracked.ts';

/** The work tree must be clean at `tip`. Returns the conflict with the names that its rejects got. */
export async function layOutRejects(
  repo: Repository,
  tip: Oid,
  conflict: Conflict,
  message: string,
): Promise<Conflict> {
  const { tree } = conflict;
  const from = await treeOf(repo, tip);
  await refuseToOverwrite(repo, await pathChanges(repo.git, from, tree), { tree, files: [] });
  await switchTree(fromStartDir(repo), from, tree);
  const files = conflict.files.map((file) => withFreeName(repo, file));
  const empty = { mode: modes.file, id: await repo.objects.write('blob', '') };
  const open = files.filter(isOpen);
  await markUnmerged(
    repo,
    await Promise.all(
      open.map(async ({ path, ours }) => ({
        path,
        base: ours,
        ours,
        theirs: (ours && (await entryAt(repo, tree, path))) ?? empty,
      })),
    ),
  );
  // `git commit` takes its message from here, and `git reset` removes it: so it marks the open step.
  writeFileSync(join(repo.gitDir, 'MERGE_MSG'), message);
  for (const file of open) {
    const path = rejectsPath(repo, file);
    if (path && file.rejects && !existsSync(toBytes(path))) {
      writeFileSync(toBytes(path), await repo.objects.read(file.rejects, 'blob'), { flag: 'wx' });
    }
  }
  return { ...conflict, files };
}

/** The user, or the tree, may have a file of the usual name. */
function withFreeName(repo: Repository, file: ConflictFile, serial = 2): ConflictFile {
  const path = rejectsPath(repo, file);
  const isTaken = path && lstatSync(toBytes(path), { throwIfNoEntry: false });
  return isTaken ? withFreeName(repo, { ...file, rejectsSerial: serial }, serial + 1) : file;
}

/** Removes the `.rej` files that are still as we wrote them, even if they were staged by accident. */
export async function removeRejects(
  repo: Repository,
  files: readonly ConflictFile[] = [],
): Promise<void> {
  for (const file of files) {
    const path = rejectsPath(repo, file);
    if (!path || !file.rejects || !lstatSync(toBytes(path), { throwIfNoEntry: false })?.isFile()) {
      continue;
    }
    const name = relative(repo.git.place.cwd, path);
    const isOurs =
      readFileSync(toBytes(path)).equals(await repo.objects.read(file.rejects, 'blob')) &&
      !(await repo.objects.info(`HEAD:${name}`));
    if (!isOurs) continue;
    await setEntries(repo, repo.git, new Map([[name, null]]));
    rmSync(toBytes(path));
  }
}

function rejectsPath(repo: Repository, file: ConflictFile): string | undefined {
  return file.rejects && join(repo.git.place.cwd, rejectsName(file));
}
