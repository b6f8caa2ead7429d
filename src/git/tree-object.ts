// Tree objects: reading them, and writing changed copies.
import { toText } from '../bytes.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import type { Repository } from './repository.ts';

export const modes = {
  file: '100644',
  executable: '100755',
  folder: '40000',
  symlink: '120000',
  submodule: '160000',
};

export function isFile(mode: string | undefined): boolean {
  return mode?.startsWith('100') ?? false;
}

/** Whether git would check this path out: it stays inside the tree, and out of any git dir. */
export function isSafePath(path: string): boolean {
  return path.split('/').every((name) => !['', '.', '..', '.git'].includes(name.toLowerCase()));
}

export async function readTree(repo: Repository, id: Oid): Promise<Map<string, TreeEntry>> {
  const bytes = await repo.objects.read(id, 'tree');
  const entries = new Map<string, TreeEntry>();
  for (let at = 0; at < bytes.length;) {
    const space = bytes.indexOf(0x20, at);
    const nul = bytes.indexOf(0, space);
    const end = nul + 1 + repo.idLength / 2;
    entries.set(toText(bytes.subarray(space + 1, nul)), {
      mode: bytes.toString('latin1', at, space).replace(/^0/, ''),
      id: bytes.toString('hex', nul + 1, end),
    });
    at = end;
  }
  return entries;
}

export function writeTree(
  repo: Repository,
  entries: Iterable<[string, TreeEntry]> = [],
): Promise<Oid> {
  const types = { [modes.folder]: 'tree', [modes.submodule]: 'commit' };
  return repo.objects.writeTree(
    [...entries].map(([name, { mode, id }]) => `${mode} ${types[mode] ?? 'blob'} ${id}\t${name}`),
  );
}

/** A tree that holds one file. */
export async function writeFileTree(repo: Repository, name: string, content: string): Promise<Oid> {
  return writeTree(repo, [
    [name, { mode: modes.file, id: await repo.objects.write('blob', content) }],
  ]);
}

export async function entryAt(
  repo: Repository,
  tree: Oid,
  path: string,
): Promise<TreeEntry | undefined> {
  let entry: TreeEntry | undefined = { mode: modes.folder, id: tree };
  for (const name of path.split('/')) {
    entry = entry?.mode === modes.folder ? (await readTree(repo, entry.id)).get(name) : undefined;
  }
  return entry;
}

/** A copy of the tree with these paths replaced. `null` removes a path, unless it is a folder. */
export async function editTree(
  repo: Repository,
  tree: Oid | undefined,
  edits: ReadonlyMap<string, TreeEntry | null>,
): Promise<Oid> {
  return (await editFolder(repo, tree, [...edits])) ?? writeTree(repo);
}

/** Undefined if nothing is left in it. */
async function editFolder(
  repo: Repository,
  tree: Oid | undefined,
  edits: [string, TreeEntry | null][],
): Promise<Oid | undefined> {
  const entries = tree === undefined ? new Map<string, TreeEntry>() : await readTree(repo, tree);
  const deeper = new Map<string, [string, TreeEntry | null][]>();
  for (const [path, entry] of edits) {
    const [name = '', ...rest] = path.split('/');
    if (rest.length > 0) deeper.set(name, [...(deeper.get(name) ?? []), [rest.join('/'), entry]]);
    else if (entry) entries.set(name, entry);
    else if (entries.get(name)?.mode !== modes.folder) entries.delete(name);
  }
  for (const [name, inner] of deeper) {
    const before = entries.get(name);
    const isFolder = before?.mode === modes.folder;
    const id = await editFolder(repo, isFolder ? before.id : undefined, inner);
    if (id !== undefined) entries.set(name, { mode: modes.folder, id });
    else if (isFolder) entries.delete(name);
  }
  return entries.size === 0 ? undefined : writeTree(repo, entries);
}
