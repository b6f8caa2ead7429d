// Tree objects: reading them, and writing changed copies.
import { createHash } from 'node:crypto';
import { toBytes, toText } from '../bytes.ts';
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

/** `a/b/c`, `a/b` and `a`. */
export function withParents(path: string): string[] {
  const names = path.split('/').filter(Boolean);
  return names.map((_, index) => names.slice(0, names.length - index).join('/'));
}

export async function readTree(repo: Repository, id: Oid): Promise<Map<string, TreeEntry>> {
  const bytes = await repo.objects.read(id, 'tree');
  const entries = new Map<string, TreeEntry>();
  for (const record of recordsIn(bytes, repo.idLength)) {
    entries.set(toText(bytes, record.start, record.nul), entryIn(bytes, record));
  }
  return entries;
}

/** Where an entry's mode starts, where its name starts and ends, and where its id ends. */
type TreeRecord = Readonly<Record<'mode' | 'start' | 'nul' | 'end', number>>;

function recordsIn(bytes: Buffer, idLength: number): TreeRecord[] {
  const records: TreeRecord[] = [];
  for (let mode = 0; mode < bytes.length;) {
    let start = mode;
    while (start < bytes.length && bytes[start++] !== 0x20);
    let nul = start;
    while (bytes[nul]) nul++;
    const end = nul + 1 + idLength / 2;
    records.push({ mode, start, nul, end });
    mode = end;
  }
  return records;
}

function entryIn(bytes: Buffer, { mode, start, nul, end }: TreeRecord): TreeEntry {
  return {
    mode: bytes.toString('latin1', mode, start - 1).replace(/^0/, ''),
    id: bytes.toString('hex', nul + 1, end),
  };
}

/** A folder has thousands of entries, so only the one that is wanted becomes text. */
async function findEntry(
  repo: Repository,
  tree: Oid,
  name: string,
): Promise<TreeEntry | undefined> {
  const [bytes, wanted] = [await repo.objects.read(tree, 'tree'), toBytes(name)];
  if (!bytes.includes(wanted)) return undefined;
  const found = recordsIn(bytes, repo.idLength).find(
    ({ start, nul }) =>
      nul - start === wanted.length &&
      bytes[start] === wanted[0] &&
      wanted.compare(bytes, start, nul) === 0,
  );
  return found && entryIn(bytes, found);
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

/** Git can read it though it was never written. */
export function emptyTree({ idLength }: Repository): Oid {
  return createHash(idLength === 40 ? 'sha1' : 'sha256')
    .update('tree 0\0')
    .digest('hex');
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
    entry = entry?.mode === modes.folder ? await findEntry(repo, entry.id, name) : undefined;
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
