// What became of a step, as the checkpoint and the build records spell it.
import * as v from 'valibot';
import type { Setback } from '../model/build.ts';
import { outcomes, type StepResult } from '../model/result.ts';
import { reasonText } from '../words/reasons.ts';
import { RulingSchema } from './rule-schema.ts';
import { reasonInSentence } from './upgrade/steps.ts';
import { OidSchema, replayFields, StopFixupsSchema } from './versioned-json.ts';

const around = { fixup: v.optional(v.string()), olderFailsToo: v.optional(v.boolean()) };

/** The reasons that a later command acts on. Of any other it needs only the sentence. */
const CauseSchema = v.variant('kind', [
  v.object({
    kind: v.literal('conflict'),
    isSettled: v.optional(v.boolean()),
    ruleFailure: v.optional(v.string()),
    ...around,
  }),
  v.object({
    kind: v.literal('test'),
    log: v.optional(v.string()),
    trials: v.optional(v.array(v.string())),
    ...around,
  }),
  v.object({ kind: v.literal('for-other-resolution'), name: v.string(), ...around }),
  v.object({ kind: v.picklist(['skipped', 'unreachable']), ...around }),
]);

const setbackFields = {
  conflicts: v.optional(v.array(v.string())),
  rerereIds: v.optional(v.array(OidSchema)),
  conflictsWith: v.optional(v.array(v.string())),
  suggested: v.optional(v.array(v.string())),
  held: v.optional(v.object({ commit: OidSchema, since: v.number() })),
  cause: v.fallback(v.optional(CauseSchema), undefined),
};

export const SetbackSchema = v.pipe(
  v.object({ ...setbackFields, reason: v.string() }),
  v.transform(({ cause, reason, ...rest }) => ({
    ...rest,
    reason: cause ?? reasonInSentence(reason),
  })),
);

export const ResultSchema = v.pipe(
  v.object({
    ...setbackFields,
    outcome: v.picklist(outcomes),
    tip: OidSchema,
    stopped: v.optional(v.boolean()),
    replays: v.optional(v.array(v.object({ path: v.string(), ...replayFields }))),
    rules: v.optional(v.array(v.object({ ...RulingSchema.entries, path: v.string() }))),
    ruleFailure: v.optional(v.string()),
    fixups: StopFixupsSchema,
    reason: v.optional(v.string()),
    leftOutBy: v.optional(v.picklist(['user', 'policy'])),
  }),
  v.transform(({ cause, reason, ...rest }) => ({
    ...rest,
    reason: cause ?? (reason ? reasonInSentence(reason) : undefined),
  })),
);

export function encodeReason(holder: StepResult | Setback): object {
  const { reason } = holder;
  return {
    ...holder,
    reason: reason && reasonText(holder),
    cause: v.is(CauseSchema, reason) ? reason : undefined,
  };
}
