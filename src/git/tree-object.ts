// Tree objects: reading them, and writing changed copies.
import { toBytes, toText } from '../bytes.ts';
import type { Oid } from './objects.ts';
import type { Repository } from './repository.ts';

export interface TreeEntry {
  mode: string;
  id: Oid;
}

export const modes = { file: '100644', folder: '40000', symlink: '120000', submodule: '160000' };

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
  // Git sorts by bytes, and a folder as if its name ended in a slash.
  const sorted = [...entries]
    .map(([name, entry]) => ({
      name,
      ...entry,
      key: toBytes(entry.mode === modes.folder ? `${name}/` : name),
    }))
    .sort((one, other) => one.key.compare(other.key));
  const parts = sorted.flatMap(({ name, mode, id }) => [
    toBytes(`${mode} ${name}\0`),
    Buffer.from(id, 'hex'),
  ]);
  return repo.objects.write('tree', Buffer.concat(parts));
}

/** A tree that holds one file. */
export async function writeFileTree(repo: Repository, name: string, content: string): Promise<Oid> {
  return writeTree(repo, [
    [name, { mode: modes.file, id: await repo.objects.write('blob', content) }],
  ]);
}
