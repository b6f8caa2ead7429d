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
  const records = recordsIn(repo, await repo.objects.read(id, 'tree'));
  return new Map(
    records.map((record) => [toText(Buffer.from(nameIn(record), 'latin1')), entryIn(record)]),
  );
}

/**
 * An entry as git stores it, `<mode> <name>\0<id>`, with a character for each byte. A folder has
 * thousands of entries, so only those that are wanted are taken apart.
 */
type TreeRecord = string;

const recordPatterns = { sha1: /\d+ [^\0]+\0[^]{20}/gy, sha256: /\d+ [^\0]+\0[^]{32}/gy };

function recordsIn({ idLength }: Repository, bytes: Buffer): TreeRecord[] {
  return bytes.toString('latin1').match(recordPatterns[idLength === 40 ? 'sha1' : 'sha256']) ?? [];
}

function nameIn(record: TreeRecord): string {
  return record.slice(record.indexOf(' ') + 1, record.indexOf('\0'));
}

function entryIn(record: TreeRecord): TreeEntry {
  return {
    mode: record.slice(0, record.indexOf(' ')).replace(/^0/, ''),
    id: Buffer.from(record.slice(record.indexOf('\0') + 1), 'latin1').toString('hex'),
  };
}

function recordOf(name: string, { mode, id }: TreeEntry): TreeRecord {
  return `${mode.replace(/^0/, '')} ${toBytes(name).toString('latin1')}\0${Buffer.from(id, 'hex').toString('latin1')}`;
}

/** Git sorts a folder as if its name ended in a slash. */
function sortKey(record: TreeRecord): string {
  return nameIn(record) + (/^0?4/.test(record) ? '/' : '');
}

/** Where the entry of that name is, or -1. */
function placeOf(records: readonly TreeRecord[], name: string): number {
  const stored = toBytes(name).toString('latin1');
  return records.findIndex((record) => record.includes(stored) && nameIn(record) === stored);
}

/** Puts a record where git would have it. */
function insert(records: TreeRecord[], record: TreeRecord): void {
  const key = sortKey(record);
  let [low, high] = [0, records.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sortKey(records[middle] ?? '') < key) low = middle + 1;
    else high = middle;
  }
  records.splice(low, 0, record);
}

// The trees that were read lately come as the same buffers, and many paths are looked up in one.
const parsed = new WeakMap<Buffer, TreeRecord[]>();

async function findEntry(
  repo: Repository,
  tree: Oid,
  name: string,
): Promise<TreeEntry | undefined> {
  const bytes = await repo.objects.read(tree, 'tree');
  if (!bytes.includes(toBytes(name))) return undefined;
  const records = parsed.get(bytes) ?? recordsIn(repo, bytes);
  parsed.set(bytes, records);
  const found = records[placeOf(records, name)];
  return found === undefined ? undefined : entryIn(found);
}

export function writeTree(
  repo: Repository,
  entries: Iterable<[string, TreeEntry]> = [],
): Promise<Oid> {
  const records: TreeRecord[] = [];
  for (const [name, entry] of entries) insert(records, recordOf(name, entry));
  return writeRecords(repo, records);
}

function writeRecords(repo: Repository, records: readonly TreeRecord[]): Promise<Oid> {
  // Old programs wrote a folder's mode with a leading zero, which git drops from a tree that it writes.
  const tidy = records.map((record) => (record.startsWith('0') ? record.slice(1) : record));
  return repo.objects.write('tree', Buffer.from(tidy.join(''), 'latin1'));
}

/** Git can read it though it was never written. */
export function emptyTree({ idLength }: Repository): Oid {
  return createHash(idLength === 40 ? 'sha1' : 'sha256')
    .update('tree 0\0')
    .digest('hex');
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
  const records = tree === undefined ? [] : recordsIn(repo, await repo.objects.read(tree, 'tree'));
  const folderNamed = (name: string): Oid | undefined => {
    const record = records[placeOf(records, name)];
    const entry = record === undefined ? undefined : entryIn(record);
    return entry?.mode === modes.folder ? entry.id : undefined;
  };
  const replace = (name: string, entry: TreeEntry | null): void => {
    const place = placeOf(records, name);
    if (place >= 0) records.splice(place, 1);
    if (entry) insert(records, recordOf(name, entry));
  };
  const deeper = new Map<string, [string, TreeEntry | null][]>();
  for (const [path, entry] of edits) {
    const [name = '', ...rest] = path.split('/');
    if (rest.length > 0) deeper.set(name, [...(deeper.get(name) ?? []), [rest.join('/'), entry]]);
    else if (entry || !folderNamed(name)) replace(name, entry);
  }
  for (const [name, inner] of deeper) {
    const before = folderNamed(name);
    const id = await editFolder(repo, before, inner);
    if (id ?? before) replace(name, id === undefined ? null : { mode: modes.folder, id });
  }
  return records.length === 0 ? undefined : writeRecords(repo, records);
}
