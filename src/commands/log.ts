// --log: the builds of a branch, newest first.
import type { Repository } from '../git/repository.ts';
import type { LogEntry } from '../model/record.ts';
import type { Log } from '../model/report.ts';
import { logEntries } from '../store/builds.ts';
import { requireSheet } from '../store/sheets.ts';

export async function readLog(repo: Repository, name: string): Promise<Log> {
  await requireSheet(repo, name);
  const entries: LogEntry[] = [];
  for await (const entry of logEntries(repo, name)) entries.push(entry);
  return { branch: name, entries };
}
