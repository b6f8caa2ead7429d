// Steps and their results as the checkpoint and the build records spell them.
import * as v from 'valibot';
import { withoutPassword } from '../git/remote.ts';
import { outcomes } from '../model/result.ts';
import type { TopicSource } from '../model/source.ts';
import {
  argumentsOf,
  type ForbidLine,
  isCarried,
  isStep,
  nameOf,
  pairOf,
  type Placed,
  type Step,
  topicOf,
} from '../model/step.ts';
import { type FoundTopic, type Topic, topicId, withoutPrefix } from '../model/topic.ts';
import { TopicSourceSchema } from './reply-schema.ts';
import { RulingSchema } from './rule-schema.ts';
import { OidSchema, originFields, ReplaySourceSchema, StopFixupsSchema } from './versioned-json.ts';

const stepKinds = ['merge', 'pick', 'fixup', 'series', 'patch', 'exec', 'commit', 'pause'] as const;

const lineFields = {
  /** As the clone that wrote it spells it. */
  name: v.string(),
  /** The rev as the sheet spells it. Release 1.0 did not write it. */
  rev: v.optional(v.string()),
  args: v.array(v.string()),
  note: v.string(),
  /** Null if the rev was not found, absent if the step takes none. */
  commit: v.optional(v.nullable(OidSchema)),
  tag: v.optional(OidSchema),
  from: v.optional(TopicSourceSchema),
  shared: v.optional(v.boolean()),
  derived: v.optional(v.boolean()),
  prelude: v.optional(v.boolean()),
  /** For a fixup; see `Pair` and `isCarried`. */
  needs: v.optional(v.pipe(v.array(v.string()), v.readonly())),
  leftOut: v.optional(v.string()),
  carried: v.optional(v.boolean()),
  sheet: v.string(),
  line: v.number(),
};

export const StepSchema = v.object({ instruction: v.picklist(stepKinds), ...lineFields });
export const ForbidSchema = v.object({ instruction: v.literal('forbid'), ...lineFields });
export const BaseSchema = v.object({
  rev: v.string(),
  sheetRev: v.optional(v.string()),
  from: v.optional(TopicSourceSchema),
  commit: OidSchema,
});

export const ResultSchema = v.object({
  outcome: v.picklist(outcomes),
  tip: OidSchema,
  stopped: v.optional(v.boolean()),
  conflicts: v.optional(v.array(v.string())),
  rerereIds: v.optional(v.array(OidSchema)),
  conflictsWith: v.optional(v.array(v.string())),
  held: v.optional(v.object({ commit: OidSchema, since: v.number() })),
  replays: v.optional(
    v.array(v.object({ path: v.string(), source: ReplaySourceSchema, ...originFields })),
  ),
  rules: v.optional(v.array(v.object({ ...RulingSchema.entries, path: v.string() }))),
  ruleFailure: v.optional(v.string()),
  fixups: StopFixupsSchema,
  reason: v.optional(v.string()),
  leftOutBy: v.optional(v.picklist(['user', 'policy'])),
});

type StoredLine = Omit<v.InferOutput<typeof StepSchema>, 'instruction'>;
type StoredBase = v.InferOutput<typeof BaseSchema>;

export function encodeLine(line: Step | ForbidLine): StoredLine & { instruction: string } {
  const topic = topicOf(line);
  return {
    instruction: line.kind,
    name: nameOf(line),
    rev: topic?.rev,
    args: isStep(line) ? [...argumentsOf(line)] : [],
    note: line.note,
    commit: topic?.commit,
    tag: topic?.tag,
    from: encodeSource(topic?.from),
    shared: line.hasNoSheetLine,
    derived: line.isFromSeries,
    prelude: line.isPrelude,
    needs: pairOf(line)?.needs,
    leftOut: pairOf(line)?.leftOut,
    carried: isCarried(line) || undefined,
    sheet: line.sheet,
    line: line.line,
  };
}

/** `prefix` is taken off the names of a step that lacks its `rev`. */
export function decodeStep(stored: v.InferOutput<typeof StepSchema>, prefix: string): Step {
  const { instruction: kind, name, args } = stored;
  const place = placeOf(stored);
  switch (kind) {
    case 'merge':
      return { kind, ...place, topic: decodeTopic(stored, name, prefix), options: args };
    case 'pick':
      return { kind, ...place, topic: decodeTopic(stored, name, '') };
    case 'fixup': {
      const [[partner, owner = ''], { needs, leftOut, carried }] = [args, stored];
      const pair = partner === undefined ? undefined : { owner, partner, needs, leftOut };
      return { kind, ...place, topic: decodeTopic(stored, name, ''), pair, isCarried: carried };
    }
    case 'series': {
      const topic =
        stored.commit === undefined
          ? undefined
          : decodeTopic(stored, name.replace(/:.*/s, ''), prefix);
      return { kind, ...place, topic, folder: args[0] ?? '.' };
    }
    case 'patch':
      return {
        kind,
        ...place,
        file: name,
        blob: args[0] ?? '',
        strip: Number(args[1]),
        reverse: args.length > 2,
      };
    case 'exec':
      return { kind, ...place, command: name };
    case 'commit':
      return { kind, ...place };
    case 'pause':
      return { kind, ...place, remark: name };
  }
}

export function decodeForbid(stored: StoredLine, prefix: string): ForbidLine {
  return { kind: 'forbid', ...placeOf(stored), topic: decodeTopic(stored, stored.name, prefix) };
}

export function encodeBase({ localRev, rev, commit, from }: FoundTopic): StoredBase {
  return { rev: localRev, sheetRev: rev, commit, from: encodeSource(from) };
}

export function decodeBase(
  { rev: localRev, sheetRev, commit, from }: StoredBase,
  prefix: string,
): FoundTopic {
  const rev = sheetRev ?? withoutPrefix(prefix, localRev);
  return { id: topicId(rev), rev, localRev, commit, from };
}

function encodeSource(from: TopicSource | undefined): TopicSource | undefined {
  return from && { ...from, source: withoutPassword(from.source) };
}

function placeOf({ sheet, line, note, shared, derived, prelude }: StoredLine): Placed {
  return { sheet, line, note, hasNoSheetLine: shared, isFromSeries: derived, isPrelude: prelude };
}

function decodeTopic(stored: StoredLine, localRev: string, prefix: string): Topic {
  const rev = stored.rev ?? withoutPrefix(prefix, localRev);
  return {
    id: topicId(rev, stored.args),
    rev,
    localRev,
    commit: stored.commit ?? null,
    tag: stored.tag,
    from: stored.from,
  };
}
