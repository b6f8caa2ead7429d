// The log of a branch: a commit per record under refs/reintegrate/builds/<name>, with one JSON
// file. Its parents keep the earlier records reachable, and every commit that it speaks of.
import { isAncestor } from '../git/merge-base.ts';
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { Oid } from '../model/objects.ts';
import type { BuildRecord, LogEntry, LogRecord, NewRecord } from '../model/record.ts';
import { advice, fatal } from '../problem.ts';
import { quote, shortId } from '../wording.ts';
import { decodeRecord, encodeRecord } from './record-codec.ts';
import { commitFile, readStoredFile } from './versioned-json.ts';

const recordFile = 'build.json';

// A record never changes, and one command asks for the newest several times.
const recentRecords = new WeakMap<Repository['objects'], Map<Oid, Promise<LogRecord>>>();

export function buildsRef(name: string): string {
  return `refs/reintegrate/builds/${name}`;
}

export async function lastBuild(
  repo: Repository,
  name: string,
  except: readonly Oid[] = [],
): Promise<BuildRecord | undefined> {
  for await (const build of standingBuilds(repo, name)) {
    if (!except.includes(build.id)) return build;
  }
  return undefined;
}

export async function requireLastBuild(repo: Repository, name: string): Promise<BuildRecord> {
  const last = await lastBuild(repo, name);
  if (last) return last;
  throw fatal(`no build of '${name}' is recorded`, advice`run '${{ rebuild: true, name }}' first`);
}

/** Those whose commits the branch has, newest first: the last one or, if it is append-only, all since it was rewound. */
export async function buildsIn(repo: Repository, name: string): Promise<BuildRecord[]> {
  const records: BuildRecord[] = [];
  for await (const record of standingBuilds(repo, name)) {
    records.push(record);
    if (!record.appends || record.rewinds) break;
  }
  return records;
}

/** The builds that were not undone, newest first. */
export async function* standingBuilds(
  repo: Repository,
  name: string,
  ref?: string,
): AsyncGenerator<BuildRecord> {
  for await (const { record, undone } of logEntries(repo, name, ref)) {
    if (record.kind === 'build' && !undone) yield record;
  }
}

/** The builds and undos, newest first, in the same order in every clone. `ref` may be a remote's. */
export async function* logEntries(
  repo: Repository,
  name: string,
  ref = buildsRef(name),
): AsyncGenerator<LogEntry> {
  const head = await readRef(repo, ref);
  const [seen, undone] = [new Set<Oid>(), new Set<Oid>()];
  const queue = head === null ? [] : [await readRecord(repo, name, head)];
  for (let record; (record = queue.sort(newestFirst).shift());) {
    const isUndone = undone.has(record.id);
    const voided =
      record.kind === 'join'
        ? record.overtakes
        : record.kind === 'undo' && !isUndone
          ? record.undoes
          : [];
    for (const id of voided) undone.add(id);
    if (record.kind !== 'join') yield { record, undone: isUndone };
    for (const id of record.previous.filter((each) => !seen.has(each))) {
      seen.add(id);
      queue.push(await readRecord(repo, name, id));
    }
  }
}

/** Whether the log keeps this commit reachable. */
export async function isInLog(repo: Repository, name: string, commit: Oid): Promise<boolean> {
  const head = await readRef(repo, buildsRef(name));
  return head !== null && isAncestor(repo.git, commit, head);
}

/** `keep` are the commits that must stay reachable. */
export async function writeRecord(
  repo: Repository,
  name: string,
  record: NewRecord,
  keep: readonly Oid[] = [],
): Promise<Oid> {
  const previous = await Promise.all(record.previous.map((id) => readRecord(repo, name, id)));
  const now = Date.now();
  const order = Math.max(now, ...previous.map((each) => each.order + 1));
  const text = encodeRecord({ ...record, time: Math.floor(now / 1000), order });
  return commitFile(
    repo,
    recordFile,
    text,
    [...record.previous, ...keep],
    `${record.kind} of ${name}`,
  );
}

export function isRecordMessage(message: string): boolean {
  return /^(build|undo|join) of \S+\n$/.test(message);
}

export function readRecord(repo: Repository, name: string, id: Oid): Promise<LogRecord> {
  const recent = recentRecords.get(repo.objects) ?? new Map<Oid, Promise<LogRecord>>();
  const record = recent.get(id) ?? loadRecord(repo, name, id);
  if (recent.size >= 16) recent.clear();
  recentRecords.set(repo.objects, recent.set(id, record));
  return record;
}

async function loadRecord(repo: Repository, name: string, id: Oid): Promise<LogRecord> {
  const what = `build record ${shortId(id)} of '${name}'`;
  const hint = `to go on without the log of builds, run 'git update-ref -d ${quote(buildsRef(name))}'`;
  return decodeRecord(
    repo,
    { name, id, bytes: await readStoredFile(repo, id, recordFile) },
    what,
    hint,
  );
}

function newestFirst(one: LogRecord, other: LogRecord): number {
  return other.order - one.order || (one.id < other.id ? -1 : 1);
}
