// What would otherwise take a walk through every build of a branch. Each summary is cached under its
// newest record, so the next one needs only the builds since.
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { resolveCommit } from '../git/rev-parse.ts';
import { builtSteps } from '../model/build.ts';
import { identityOf } from '../model/comparison.ts';
import type { Oid } from '../model/objects.ts';
import type { BuildRecord } from '../model/record.ts';
import { hasLanded, wentIn } from '../model/result.ts';
import { isMerge, isTopicStep, nameOf } from '../model/step.ts';
import { remembered } from '../remembered.ts';
import { buildsRef, lastBuild, logEntries, readRecord } from './builds.ts';
import { Cache } from './cache.ts';
import { OidSchema } from './versioned-json.ts';

interface LogSummary {
  /** For each commit that the last build has: the time of the build since which all have had it. */
  readonly since: ReadonlyMap<Oid, number>;
  /** By the identity of a step: the newest build that stands and that it went into. */
  readonly newest: ReadonlyMap<string, Oid>;
  /** The newest of them, by their first build. */
  readonly versions: readonly RecordedVersion[];
  /** The records of the last few builds that started the branch again, newest first. */
  readonly rewinds: readonly Oid[];
}

/** Each as its tip and its base. */
const BuildsSchema = v.array(v.tuple([OidSchema, OidSchema]));

const VersionSchema = v.object({
  topic: v.string(),
  commit: OidSchema,
  /** The order of the first record that has it, and of the last. */
  first: v.number(),
  last: v.number(),
  /** The newest builds that made a commit for it, or that added to a branch which has it. */
  builds: BuildsSchema,
  /** Those before it was first seen to have landed. A clone that cannot see that goes on making commits. */
  beforeLanding: v.optional(BuildsSchema),
});

/** A commit that a build has had, or left out, for a topic. */
export type RecordedVersion = v.InferOutput<typeof VersionSchema>;

const SummarySchema = v.object({
  since: v.array(v.tuple([v.string(), v.number()])),
  newest: v.array(v.tuple([v.string(), OidSchema])),
  versions: v.array(VersionSchema),
  rewinds: v.array(OidSchema),
});

type StoredSummary = v.InferOutput<typeof SummarySchema>;

const [maxVersions, maxBuilds, maxRewinds] = [1000, 3, 5];

const summariesOf = remembered<Repository['objects'], Map<Oid, Promise<LogSummary>>>(
  () => new Map(),
);

export async function summarizeLog(repo: Repository, name: string): Promise<LogSummary> {
  const head = (await readRef(repo, buildsRef(name))) ?? '';
  const known = summariesOf(repo.objects);
  const summary = known.get(head) ?? summarize(repo, name, head);
  known.set(head, summary);
  return summary;
}

async function summarize(repo: Repository, name: string, head: Oid): Promise<LogSummary> {
  const cache = new Cache(repo, `log-${digest(name)}`, SummarySchema, 2, undefined);
  const [since, newest] = [new Map<Oid, number>(), new Map<string, Oid>()];
  const [seen, rewinds] = [new Map<string, RecordedVersion>(), new Array<Oid>()];
  let running: Set<Oid> | undefined;
  const add = (part: StoredSummary): void => {
    const held = part.since.filter(([id]) => running?.has(id) ?? true);
    running = new Set(held.map(([id]) => id));
    for (const [id, time] of held) since.set(id, Math.min(since.get(id) ?? Infinity, time));
    for (const [step, id] of part.newest) if (!newest.has(step)) newest.set(step, id);
    for (const older of part.versions) {
      const key = `${older.topic} ${older.commit}`;
      const later = seen.get(key);
      seen.delete(key);
      seen.set(key, later ? united(later, older) : older);
    }
    rewinds.push(...part.rewinds.slice(0, maxRewinds - rewinds.length));
  };

  // An undo or a join changes what the records below it count for, so no older summary holds there.
  let next: Oid | undefined = head;
  const whole = cache.get(head);
  if (whole) add(whole);
  const givenUp: RecordedVersion[] = [];
  for await (const { record, undone } of whole ? [] : logEntries(repo, name)) {
    if (record.kind !== 'build') continue;
    if (undone) {
      givenUp.push(...summaryOf(record).versions);
      continue;
    }
    const known = record.id === next ? cache.get(record.id) : undefined;
    add(known ?? summaryOf(record));
    if (known) break;
    next = record.id === next && record.previous.length === 1 ? record.previous[0] : undefined;
  }
  // A build that was undone or overtaken may have been squashed all the same.
  for (const { topic, commit, builds } of givenUp) {
    const kept = seen.get(`${topic} ${commit}`);
    if (!kept) continue;
    const all = [...new Map([...kept.builds, ...builds])].slice(0, 2 * maxBuilds);
    seen.set(`${topic} ${commit}`, { ...kept, builds: all });
  }
  const versions = [...seen.values()].slice(0, maxVersions);
  if (head && !whole) {
    cache.set(head, { since: [...since], newest: [...newest], versions, rewinds });
  }
  cache.save();
  return { since, newest, versions, rewinds };
}

/** The newest build that stands and has one of these steps, which are given by their identities. */
export async function lastBuildWith(
  repo: Repository,
  name: string,
  identities: readonly string[],
): Promise<BuildRecord | undefined> {
  const last = await lastBuild(repo, name);
  if (!last || summaryOf(last).newest.some(([step]) => identities.includes(step))) return last;
  const { newest } = await summarizeLog(repo, name);
  const records = await Promise.all(
    identities.flatMap((step) => newest.get(step) ?? []).map((id) => readRecord(repo, name, id)),
  );
  return records
    .filter((record) => record.kind === 'build')
    .sort((one, other) => other.order - one.order)[0];
}

/** The commit with which this topic last went into a build that stands, if this clone has it. Of several, that of `rev`, or else the last. */
export async function lastMergedCommit(
  repo: Repository,
  name: string,
  topic: string,
  rev?: string,
): Promise<Oid | undefined> {
  const record = await lastBuildWith(repo, name, [`merge ${topic}`, `pick ${topic}`]);
  const own = (record ? builtSteps(record) : []).filter(
    ({ step, commit }) => commit && isTopicStep(step) && step.topic.id === topic,
  );
  const found = own.findLast(({ step }) => nameOf(step, 'rev') === rev) ?? own.at(-1);
  return found?.commit && resolveCommit(repo, found.commit);
}

function united(later: RecordedVersion, older: RecordedVersion): RecordedVersion {
  const newest = (...lists: RecordedVersion['builds'][]): RecordedVersion['builds'] =>
    [...new Map(lists.flat())].slice(0, maxBuilds);
  const { last, builds, beforeLanding } = later;
  return beforeLanding && !older.beforeLanding
    ? { ...older, last, builds, beforeLanding: newest(beforeLanding, older.builds) }
    : { ...older, last, builds: newest(builds, beforeLanding ?? [], older.builds) };
}

function summaryOf(record: BuildRecord): StoredSummary {
  const built = builtSteps(record).flatMap(({ step, commit }) =>
    commit && isTopicStep(step) ? { step, commit } : [],
  );

  const versions = builtSteps(record).flatMap(({ step, result, before }) => {
    if (!isMerge(step) || step.origin === 'prelude') return [];
    const isIn = record.appends ? wentIn(result) : result.tip !== before;
    const made = isIn ? (result.held?.commit ?? step.topic.commit) : undefined;
    return [result.held?.commit ?? [], step.topic.commit ?? []]
      .flat()
      .map((commit): RecordedVersion => ({
        topic: step.topic.id,
        commit,
        first: record.order,
        last: record.order,
        builds: commit === made ? [[record.tip, record.base.commit]] : [],
        beforeLanding: hasLanded(result) ? [] : undefined,
      }));
  });
  return {
    since: record.appends ? [] : built.map(({ commit }) => [commit, record.time]),
    newest: built.map(({ step }) => [identityOf(step), record.id]),
    versions: versions.reverse(),
    rewinds: record.rewinds ? [record.id] : [],
  };
}
