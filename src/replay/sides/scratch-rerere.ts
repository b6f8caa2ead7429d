// Asks rerere about an in-memory conflict, in a private work tree that holds only those files.
import { rmSync } from 'node:fs';
import { joinNul } from '../../bytes.ts';
import { stagedEntries } from '../../git/index-file.ts';
import type { TreeMerge } from '../../git/merge-tree.ts';
import { makePrivateTree } from '../../git/private-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { clearRerere, isTextConflict, rerereHasRecords, runRerere } from '../../git/rerere.ts';
import { entryAt, isFile, type TreeEntry } from '../../git/tree-object.ts';

/** The files that rerere settles, by path. */
export async function askRerere(
  repo: Repository,
  merged: TreeMerge,
): Promise<Map<string, TreeEntry>> {
  const files = merged.files.filter(isTextConflict);
  if (files.length === 0 || !rerereHasRecords(repo)) return new Map();
  const records: string[] = [];
  const add = (path: string, stage: number, entry: TreeEntry | undefined): void => {
    if (entry && isFile(entry.mode)) records.push(`${entry.mode} ${entry.id} ${stage}\t${path}`);
  };
  // With no such file on disk, git reads attributes from the index.
  for (const path of new Set(files.flatMap((file) => attributeFilesOver(file.path)))) {
    if (!files.some((file) => file.path === path))
      add(path, 0, await entryAt(repo, merged.tree, path));
  }
  for (const { path, ours, theirs } of files) {
    // rerere has no use for stage 1, so it carries the marked-up file through git's filters.
    add(path, 1, await entryAt(repo, merged.tree, path));
    add(path, 2, ours);
    add(path, 3, theirs);
  }

  const { git } = makePrivateTree(repo);
  await git.run(['update-index', '-z', '--index-info'], { input: joinNul(records) });
  await git.run(['checkout-index', '--stage=1', '--all']);
  await runRerere(repo, git);
  const staged = await stagedEntries(git);
  const settled = new Map([...staged].filter(([path]) => files.some((file) => file.path === path)));
  if (settled.size < files.length) await clearRerere(git);
  rmSync(git.place.cwd, { recursive: true });
  return settled;
}

function attributeFilesOver(path: string): string[] {
  return path
    .split('/')
    .map((_, depth, names) => [...names.slice(0, depth), '.gitattributes'].join('/'));
}
