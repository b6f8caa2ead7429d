// --log: the builds of a branch, newest first.
import type { Repository } from '../git/repository.ts';
import { logEntries, type LogEntry } from '../store/builds.ts';
import { requireSheet } from '../store/sheets.ts';

export interface Log {
  branch: string;
  entries: LogEntry[];
}

export async function readLog(repo: Repository, name: string): Promise<Log> {
  await requireSheet(repo, name);
  const entries: LogEntry[] = [];
  for await (const entry of logEntries(repo, name)) entries.push(entry);
  return { branch: name, entries };
}
