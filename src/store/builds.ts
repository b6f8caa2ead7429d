// The record of each build: a commit under refs/reintegrate/builds/<name> that holds one JSON
// file. Its parents keep the earlier records reachable, and every commit that it speaks of.
import * as v from 'valibot';
import type { Oid } from '../git/objects.ts';
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { writeFileTree } from '../git/tree-object.ts';
import { writeRecordCommit } from '../git/var.ts';
import { fatal } from '../problem.ts';
import { quote, shortId } from '../wording.ts';
import { ResultSchema, StepSchema } from './step.ts';
import { formatVersion, OidSchema, parseStored } from './versioned-json.ts';

const recordFile = 'build.json';

const common = {
  version: v.literal(formatVersion),
  /** In seconds. */
  time: v.pipe(v.number(), v.minValue(0), v.maxValue(1e12)),
  previous: v.array(OidSchema),
};

const RecordSchema = v.variant('kind', [
  v.object({
    ...common,
    kind: v.literal('build'),
    tip: OidSchema,
    replaced: v.nullable(OidSchema),
    base: v.object({ rev: v.string(), commit: OidSchema }),
    appends: v.boolean(),
    steps: v.array(StepSchema),
    results: v.array(ResultSchema),
    /** A fingerprint of the recorded resolutions as the build left them. */
    resolutions: v.string(),
  }),
  v.object({
    ...common,
    kind: v.literal('undo'),
    tip: OidSchema,
    replaced: OidSchema,
    /** The records of the builds that no longer count. */
    undoes: v.array(OidSchema),
  }),
  /** Unites the records of two clones. */
  v.object({ ...common, kind: v.literal('join') }),
]);

export type NewRecord = v.InferOutput<typeof RecordSchema>;
export type StoredRecord = NewRecord & { id: Oid };
export type BuildRecord = Extract<StoredRecord, { kind: 'build' }>;

export interface LogEntry {
  record: Exclude<StoredRecord, { kind: 'join' }>;
  undone: boolean;
}

export function buildsRef(name: string): string {
  return `refs/reintegrate/builds/${name}`;
}

export async function lastBuild(repo: Repository, name: string): Promise<BuildRecord | undefined> {
  for await (const build of standingBuilds(repo, name)) return build;
  return undefined;
}

export async function requireLastBuild(repo: Repository, name: string): Promise<BuildRecord> {
  const last = await lastBuild(repo, name);
  if (last) return last;
  throw fatal(
    `no build of '${name}' is recorded`,
    `run 'git reintegrate --rebuild ${quote(name)}' first`,
  );
}

/** The builds that were not undone, newest first. */
export async function* standingBuilds(repo: Repository, name: string): AsyncGenerator<BuildRecord> {
  for await (const { record, undone } of logEntries(repo, name)) {
    if (record.kind === 'build' && !undone) yield record;
  }
}

/** The builds and undos, newest first. */
export async function* logEntries(repo: Repository, name: string): AsyncGenerator<LogEntry> {
  const undone = new Set<Oid>();
  for await (const record of records(repo, name)) {
    if (record.kind === 'undo') for (const id of record.undoes) undone.add(id);
    if (record.kind !== 'join') yield { record, undone: undone.has(record.id) };
  }
}

/** Newest first. */
async function* records(repo: Repository, name: string): AsyncGenerator<StoredRecord> {
  const head = await readRef(repo, buildsRef(name));
  const seen = new Set<Oid>();
  const queue = head === null ? [] : [await readRecord(repo, name, head)];
  for (let record; (record = queue.sort((one, other) => other.time - one.time).shift());) {
    yield record;
    for (const id of record.previous.filter((each) => !seen.has(each))) {
      seen.add(id);
      queue.push(await readRecord(repo, name, id));
    }
  }
}

export function joinRecords(repo: Repository, name: string, previous: Oid[]): Promise<Oid> {
  return writeRecord(
    repo,
    name,
    { version: formatVersion, kind: 'join', time: now(), previous },
    [],
  );
}

export function now(): number {
  return Math.floor(Date.now() / 1000);
}

/** `keep` are the commits that must stay reachable. */
export async function writeRecord(
  repo: Repository,
  name: string,
  record: NewRecord,
  keep: readonly Oid[],
): Promise<Oid> {
  return writeRecordCommit(repo, {
    tree: await writeFileTree(repo, recordFile, `${JSON.stringify(record, null, 1)}\n`),
    parents: [...record.previous, ...keep],
    message: `${record.kind} of ${name}\n`,
  });
}

export async function readRecord(repo: Repository, name: string, id: Oid): Promise<StoredRecord> {
  const what = `build record ${shortId(id)} of '${name}'`;
  const hint = `to go on without the log of builds, run 'git update-ref -d ${quote(buildsRef(name))}'`;
  const blob = await repo.objects.info(`${id}:${recordFile}`);
  if (blob?.type !== 'blob') throw fatal(`${what} is damaged: it has no ${recordFile}`, hint);
  return { ...parseStored(RecordSchema, await repo.objects.read(blob.id, 'blob'), what, hint), id };
}
