// A record of the log as `build.json` spells it.
import * as v from 'valibot';
import type { Repository } from '../git/repository.ts';
import type { Oid } from '../model/objects.ts';
import type { LogRecord, NewRecord } from '../model/record.ts';
import { encodeReason, ResultSchema } from './result-codec.ts';
import { SourceResultsSchema } from './source-schema.ts';
import {
  BaseSchema,
  decodeBase,
  decodeStep,
  encodeBase,
  encodeLine,
  StepSchema,
} from './step-codec.ts';
import { prefixUsed, upgradeSteps } from './upgrade/steps.ts';
import { formatVersion, OidSchema, parseStored } from './versioned-json.ts';

const common = {
  version: v.literal(formatVersion),
  time: v.pipe(v.number(), v.minValue(0), v.maxValue(1e12)),
  order: v.optional(v.pipe(v.number(), v.safeInteger())),
  previous: v.array(OidSchema),
};

const BuildSchema = v.object({
  ...common,
  kind: v.literal('build'),
  tip: OidSchema,
  replaced: v.nullable(OidSchema),
  published: v.optional(OidSchema),
  rewinds: v.optional(v.boolean()),
  reapplying: v.optional(v.record(v.string(), OidSchema)),
  run: v.optional(v.string()),
  base: BaseSchema,
  appends: v.boolean(),
  steps: v.array(StepSchema),
  results: v.array(ResultSchema),
  resolutions: v.string(),
  passed: v.optional(v.string()),
  replies: v.optional(SourceResultsSchema),
  conditions: v.optional(
    v.object({ merging: v.string(), committing: v.string(), identity: v.string() }),
  ),
});

const RecordSchema = v.variant('kind', [
  BuildSchema,
  v.object({
    ...common,
    kind: v.literal('undo'),
    tip: OidSchema,
    replaced: OidSchema,
    undoes: v.array(OidSchema),
  }),
  v.object({ ...common, kind: v.literal('join'), overtakes: v.optional(v.array(OidSchema), []) }),
]);

export function encodeRecord(record: NewRecord & Pick<LogRecord, 'time' | 'order'>): string {
  const encoded = record.kind === 'build' && {
    base: encodeBase(record.base),
    steps: record.steps.map(encodeLine),
    results: record.results.map(encodeReason),
    replies: record.sourceResults,
    sourceResults: undefined,
  };
  return `${JSON.stringify({ version: formatVersion, ...record, ...encoded }, null, 1)}\n`;
}

/** `name` is the branch whose log it is in; `what` and `hint` are for the error if it is damaged. */
export async function decodeRecord(
  repo: Repository,
  { name, id, bytes }: { name: string; id: Oid; bytes: Buffer },
  what: string,
  hint: string,
): Promise<LogRecord> {
  const stored = parseStored(RecordSchema, bytes, what, hint);
  const order = stored.order ?? stored.time * 1000;
  if (stored.kind !== 'build') return { ...stored, id, order };
  const prefix = await prefixUsed(repo, name, stored);
  return {
    ...stored,
    id,
    order,
    branch: name,
    sourceResults: stored.replies,
    run: stored.run ?? String(stored.time),
    base: decodeBase(stored.base, stored.appends ? '' : prefix),
    steps: upgradeSteps(stored.steps, prefix).map(decodeStep),
  };
}
