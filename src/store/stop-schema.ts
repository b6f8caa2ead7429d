// A stop as the checkpoint spells it.
import * as v from 'valibot';
import { ResultSchema } from './result-codec.ts';
import { RuleSchema, RulingSchema } from './rule-schema.ts';
import {
  EntrySchema,
  OidSchema,
  originFields,
  replayFields,
  StopFixupsSchema,
} from './versioned-json.ts';

const ReplaySchema = v.object({
  ...replayFields,
  result: v.nullable(EntrySchema),
  fixups: StopFixupsSchema,
});

const CacheStateSchema = v.object({
  id: OidSchema,
  variants: v.record(v.string(), v.string()),
  change: v.optional(v.picklist(['forgotten', 'contested'])),
});

const ConflictFileSchema = v.object({
  path: v.string(),
  stablePath: v.optional(v.string()),
  stableInputs: v.optional(v.string()),
  isUnplaced: v.optional(v.boolean()),
  drawn: v.optional(v.object({ mode: v.string(), id: OidSchema, markerSize: v.number() })),
  base: v.optional(EntrySchema),
  ours: v.optional(EntrySchema),
  theirs: v.optional(EntrySchema),
  patch: v.optional(OidSchema),
  rejects: v.optional(OidSchema),
  rejectsSerial: v.optional(v.number()),
  rerere: v.optional(EntrySchema),
  cache: v.optional(CacheStateSchema),
  replay: v.optional(ReplaySchema),
  overruled: v.optional(v.nullable(EntrySchema)),
  rivals: v.optional(v.array(ReplaySchema)),
  ruling: v.optional(RulingSchema),
  awaits: v.optional(RuleSchema),
  ruleFailure: v.optional(v.string()),
  suggested: v.optional(
    v.object({
      result: EntrySchema,
      filled: v.number(),
      left: v.number(),
      from: v.array(v.object({ ...originFields, topic: v.optional(v.string()) })),
    }),
  ),
});

const OperationSchema = v.variant('kind', [
  v.object({
    kind: v.literal('merge'),
    commit: OidSchema,
    tag: v.optional(OidSchema),
    name: v.string(),
    message: v.string(),
    flags: v.array(v.string()),
  }),
  v.object({ kind: v.literal('pick'), commit: OidSchema }),
  v.object({ kind: v.literal('fold'), commit: OidSchema }),
  v.object({ kind: v.literal('mark'), message: v.string() }),
  v.object({ kind: v.literal('exec'), command: v.string(), message: v.string() }),
  v.object({
    kind: v.literal('patch'),
    name: v.string(),
    blob: OidSchema,
    strip: v.number(),
    reverse: v.boolean(),
    message: v.string(),
    author: v.partial(v.object({ name: v.string(), email: v.string(), date: v.string() })),
    base: OidSchema,
  }),
]);

export const StopSchema = v.object({
  kind: v.literal('stopped'),
  // A blocked step ends the run, so it is never stored.
  reason: v.picklist(['conflict', 'refused', 'pause', 'error']),
  operation: v.optional(OperationSchema),
  result: ResultSchema,
  snapshot: v.optional(OidSchema),
  marked: v.optional(OidSchema),
  files: v.optional(v.array(ConflictFileSchema)),
  outdatedFixups: v.optional(v.array(OidSchema)),
});
