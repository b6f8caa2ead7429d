// Steps and their results, as the checkpoint and the build records store them.
import * as v from 'valibot';
import type { Oid } from '../git/objects.ts';
import type { TreeEntry } from '../git/tree-object.ts';
import { shortId } from '../wording.ts';
import { OidSchema } from './versioned-json.ts';

export const StepSchema = v.object({
  instruction: v.string(),
  /** The rev with its prefix, or whatever else names the step. */
  name: v.string(),
  /** The words after the name. */
  args: v.array(v.string()),
  note: v.string(),
  /** What the name resolved to: null if it was not found, absent if the step takes no rev. */
  commit: v.optional(v.nullable(OidSchema)),
  tag: v.optional(OidSchema),
  /** It has no line of its own in the branch's sheet: it comes from a pattern, a series or an include. */
  shared: v.optional(v.boolean()),
  /** It was added while the build ran, by the step above it. */
  derived: v.optional(v.boolean()),
  sheet: v.string(),
  line: v.number(),
});

const ReplaySchema = v.object({
  path: v.string(),
  source: v.picklist(['rerere', 'store']),
});

export const EntrySchema = v.object({
  mode: v.picklist(['100644', '100755', '120000', '160000']),
  id: OidSchema,
}) as v.GenericSchema<TreeEntry>;

/** A conflicted path with its three versions, and what is recorded for it. */
export const ConflictFileSchema = v.object({
  path: v.string(),
  /** Set if git put a branch's name in the path: the path without that name. */
  stablePath: v.optional(v.string()),
  base: v.optional(EntrySchema),
  ours: v.optional(EntrySchema),
  theirs: v.optional(EntrySchema),
  /** For a patch with no three-way form: its blob, and a blob of this file's rejected hunks. */
  patch: v.optional(OidSchema),
  rejects: v.optional(OidSchema),
  /** What rerere offered, whether or not it was taken. */
  rerere: v.optional(EntrySchema),
  /** A null result removes the path. */
  replay: v.optional(
    v.object({ source: ReplaySchema.entries.source, result: v.nullable(EntrySchema) }),
  ),
  /** The stored resolution that rerere's newer one replaces. */
  overruled: v.optional(v.nullable(EntrySchema)),
  /** Stored resolutions that disagree. */
  clash: v.optional(v.array(v.nullable(EntrySchema))),
});

export const ResultSchema = v.object({
  outcome: v.picklist([
    'merged',
    'applied',
    'resolved',
    'reused',
    'contained',
    'skipped',
    'held',
    'conflict',
    'failed',
  ]),
  /** The tip after this step. */
  tip: OidSchema,
  /** A digest of the step's inputs, by which a later build finds it. */
  key: v.optional(v.string()),
  /** The run stopped here, so the commit may hold more than a replay would give. */
  stopped: v.optional(v.boolean()),
  conflicts: v.optional(v.array(v.string())),
  /** The names of the base and the earlier steps that it conflicts with. */
  conflictsWith: v.optional(v.array(v.string())),
  /** What went in instead, and the time of the last build in which that was current. */
  held: v.optional(v.object({ commit: OidSchema, since: v.number() })),
  replays: v.optional(v.array(ReplaySchema)),
  /** Why the step is not in the result as the sheet has it. */
  reason: v.optional(v.string()),
  /** Who decided that it is not. */
  leftOutBy: v.optional(v.picklist(['user', 'policy'])),
});

/** What a step asks of git. */
export const OperationSchema = v.variant('kind', [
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
    /** What is not given is the committer's. */
    author: v.partial(v.object({ name: v.string(), email: v.string(), date: v.string() })),
    /** The build's base, on which a patch that does not apply is tried for a three-way merge. */
    base: OidSchema,
  }),
]);

export type Step = v.InferOutput<typeof StepSchema>;
export type ConflictFile = v.InferOutput<typeof ConflictFileSchema>;
export type StepResult = v.InferOutput<typeof ResultSchema>;
export type Operation = v.InferOutput<typeof OperationSchema>;
/** An operation that one git command carries out. */
export type GitOperation = Exclude<Operation, { kind: 'patch' | 'exec' }>;
export type PatchOperation = Extract<Operation, { kind: 'patch' }>;
export type MergeOperation = Extract<Operation, { kind: 'merge' }>;

/** For example "merge fix-parser". */
export function describeStep(step: Step): string {
  return `${step.instruction} ${labelOf(step)}`.trim();
}

/** What the sheet says of a step, apart from where its rev points. */
export function stepSignature({ instruction, name, args, note }: Step): string {
  return JSON.stringify([instruction, name, args, note]);
}

/** A name for people. An id is cut short or, if the subject given with -m names a topic, replaced. */
export function labelOf({ name, args }: Pick<Step, 'name' | 'args'>): string {
  if (!/^[0-9a-f]{40,64}$/.test(name)) return name;
  return /^Merge .*?'(\S+)'/.exec(args[args.indexOf('-m') + 1] ?? '')?.[1] ?? shortId(name);
}

/** The commit that a step put into its build, if it put one in. */
export function builtCommit(
  step: Step | undefined,
  result: StepResult | undefined,
): Oid | undefined {
  if (!result || ['skipped', 'conflict', 'failed'].includes(result.outcome)) return undefined;
  return result.held?.commit ?? step?.commit ?? undefined;
}
