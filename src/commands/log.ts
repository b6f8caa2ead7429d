// --log: the builds of a branch, newest first.
import type { Repository } from '../git/repository.ts';
import { records, type StoredRecord } from '../store/builds.ts';
import { requireSheet } from '../store/sheets.ts';

export interface Log {
  branch: string;
  entries: { record: Exclude<StoredRecord, { kind: 'join' }>; undone: boolean }[];
}

export async function readLog(repo: Repository, name: string): Promise<Log> {
  await requireSheet(repo, name);
  const undone = new Set<string>();
  const entries: Log['entries'] = [];
  for await (const record of records(repo, name)) {
    if (record.kind === 'undo') for (const id of record.undoes) undone.add(id);
    if (record.kind !== 'join') entries.push({ record, undone: undone.has(record.id) });
  }
  return { branch: name, entries };
}
