// Steps and their results, as the checkpoint and the build records store them.
import * as v from 'valibot';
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
  sheet: v.string(),
  line: v.number(),
});

export const ReplaySchema = v.object({
  path: v.string(),
  source: v.picklist(['rerere']),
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
  replays: v.optional(v.array(ReplaySchema)),
  /** Why the step is not in the result as the sheet has it. */
  reason: v.optional(v.string()),
  /** Who decided that it is not. */
  leftOutBy: v.optional(v.picklist(['user'])),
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
]);

export type Step = v.InferOutput<typeof StepSchema>;
export type Replay = v.InferOutput<typeof ReplaySchema>;
export type StepResult = v.InferOutput<typeof ResultSchema>;
export type Operation = v.InferOutput<typeof OperationSchema>;
export type MergeOperation = Extract<Operation, { kind: 'merge' }>;

/** For example "merge fix-parser". */
export function describeStep(step: Pick<Step, 'instruction' | 'name'>): string {
  return `${step.instruction} ${step.name}`.trim();
}

/** What the sheet says of a step, apart from where its rev points. */
export function stepSignature({ instruction, name, args, note }: Step): string {
  return JSON.stringify([instruction, name, args, note]);
}
