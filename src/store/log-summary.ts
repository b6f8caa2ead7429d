// What would otherwise take a walk through every build of a branch. Each summary is cached under its
// newest record, so the next one needs only the builds since.
import * as v from 'valibot';
import { readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { resolveCommit } from '../git/rev-parse.ts';
import { builtSteps } from '../model/build.ts';
import { identityOf } from '../model/comparison.ts';
import type { Oid } from '../model/objects.ts';
import type { BuildRecord } from '../model/record.ts';
import { isTopicStep, nameOf } from '../model/step.ts';
import { buildsRef, lastBuild, readRecord, standingBuilds } from './builds.ts';
import { Cache } from './cache.ts';
import { OidSchema } from './versioned-json.ts';

interface LogSummary {
  /** For each commit that the last build has: the time of the build since which all have had it. */
  readonly since: ReadonlyMap<Oid, number>;
  /** By the identity of a step: the newest build that stands and that it went into. */
  readonly newest: ReadonlyMap<string, Oid>;
}

const SummarySchema = v.object({
  since: v.array(v.tuple([v.string(), v.number()])),
  newest: v.array(v.tuple([v.string(), OidSchema])),
});

export async function summarizeLog(repo: Repository, name: string): Promise<LogSummary> {
  const cache = new Cache(repo, 'logs', SummarySchema, 20, undefined);
  const head = await readRef(repo, buildsRef(name));
  const [since, newest] = [new Map<Oid, number>(), new Map<string, Oid>()];
  let running: Set<Oid> | undefined;
  const add = (part: v.InferOutput<typeof SummarySchema>): void => {
    const held = part.since.filter(([id]) => running?.has(id) ?? true);
    running = new Set(held.map(([id]) => id));
    for (const [id, time] of held) since.set(id, Math.min(since.get(id) ?? Infinity, time));
    for (const [step, id] of part.newest) if (!newest.has(step)) newest.set(step, id);
  };

  // An undo or a join changes what the records below it count for, so no older summary holds there.
  let next: Oid | null | undefined = head;
  const whole = cache.get(head ?? '');
  if (whole) add(whole);
  for await (const record of whole ? [] : standingBuilds(repo, name)) {
    const known = record.id === next ? cache.get(record.id) : undefined;
    add(known ?? summaryOf(record));
    if (known) break;
    next = record.id === next && record.previous.length === 1 ? record.previous[0] : undefined;
  }
  if (head && !whole) cache.set(head, { since: [...since], newest: [...newest] });
  cache.save();
  return { since, newest };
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

function summaryOf(record: BuildRecord): v.InferOutput<typeof SummarySchema> {
  const built = builtSteps(record).flatMap(({ step, commit }) =>
    commit && isTopicStep(step) ? { step, commit } : [],
  );
  return {
    since: record.appends ? [] : built.map(({ commit }) => [commit, record.time]),
    newest: built.map(({ step }) => [identityOf(step), record.id]),
  };
}
