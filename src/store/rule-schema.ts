// Rules, and what they gave, as the checkpoint and the build records spell them.
import * as v from 'valibot';
import { ruleMethods } from '../model/rule.ts';
import { EntrySchema } from './versioned-json.ts';

export const RuleSchema = v.object({
  glob: v.string(),
  how: v.picklist(ruleMethods),
  command: v.optional(v.string()),
  sheet: v.string(),
  line: v.number(),
});

export const RulingSchema = v.object({
  rule: RuleSchema,
  result: v.nullable(EntrySchema),
  others: v.optional(
    v.pipe(v.array(v.object({ path: v.string(), result: v.nullable(EntrySchema) })), v.readonly()),
  ),
  withExtras: v.optional(v.nullable(EntrySchema)),
  inputs: v.optional(v.string()),
});
