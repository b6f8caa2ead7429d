// What sources had, as the store and the build records spell it.
import * as v from 'valibot';
import { OidSchema } from './versioned-json.ts';

const text = v.optional(v.string());
const RequestSchema = v.object({
  number: v.pipe(v.number(), v.safeInteger(), v.minValue(1)),
  title: text,
  author: text,
  state: v.optional(v.picklist(['open', 'closed', 'merged'])),
  url: text,
  mergeCommit: v.optional(OidSchema),
  target: text,
  targetCommit: v.optional(OidSchema),
  project: text,
});

export const TopicSourceSchema = v.object({
  source: v.string(),
  key: v.string(),
  ref: text,
  request: v.optional(RequestSchema),
  isFetched: v.optional(v.boolean()),
});

export const SourceResultsSchema = v.record(
  v.string(),
  v.object({
    source: v.string(),
    time: v.pipe(v.number(), v.safeInteger()),
    items: v.array(v.object({ commit: v.nullable(OidSchema), request: v.optional(RequestSchema) })),
    passedOver: v.optional(v.array(v.object({ request: RequestSchema, why: v.string() }))),
    isOutdated: v.optional(v.boolean()),
    isFromLock: v.optional(v.boolean()),
    local: v.optional(OidSchema),
  }),
);
