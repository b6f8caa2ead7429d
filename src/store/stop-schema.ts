// A stop as the checkpoint spells it.
import * as v from 'valibot';
import { ResultSchema } from './step-codec.ts';
import { EntrySchema, OidSchema, ReplaySourceSchema } from './versioned-json.ts';

const ConflictFileSchema = v.object({
  path: v.string(),
  stablePath: v.optional(v.string()),
  base: v.optional(EntrySchema),
  ours: v.optional(EntrySchema),
  theirs: v.optional(EntrySchema),
  patch: v.optional(OidSchema),
  rejects: v.optional(OidSchema),
  rerere: v.optional(EntrySchema),
  replay: v.optional(v.object({ source: ReplaySourceSchema, result: v.nullable(EntrySchema) })),
  overruled: v.optional(v.nullable(EntrySchema)),
  clash: v.optional(v.array(v.nullable(EntrySchema))),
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
  files: v.optional(v.array(ConflictFileSchema)),
});
