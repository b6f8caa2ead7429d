// Steps as the checkpoint and the build records spell them.
import * as v from 'valibot';
import { withoutPassword } from '../git/remote.ts';
import type { TopicSource } from '../model/source.ts';
import {
  argumentsOf,
  type ForbidLine,
  isStep,
  nameOf,
  pairOf,
  type Placed,
  type Step,
  stepOrigins,
  topicOf,
} from '../model/step.ts';
import { type FoundTopic, type Topic, topicId, withoutPrefix } from '../model/topic.ts';
import { reasonText } from '../words/reasons.ts';
import { TopicSourceSchema } from './source-schema.ts';
import { OidSchema } from './versioned-json.ts';

const stepKinds = ['merge', 'pick', 'fixup', 'series', 'patch', 'exec', 'commit', 'pause'] as const;

const lineFields = {
  /** As the clone that wrote it spells it. */
  name: v.string(),
  /** The rev as the sheet spells it. */
  rev: v.optional(v.string()),
  args: v.array(v.string()),
  note: v.string(),
  /** Null if the rev was not found, absent if the step takes none. */
  commit: v.optional(v.nullable(OidSchema)),
  tag: v.optional(OidSchema),
  from: v.optional(TopicSourceSchema),
  key: v.optional(v.string()),
  origin: v.fallback(v.optional(v.picklist(stepOrigins)), undefined),
  /** These four say what `origin` does, for the clones that read only them. */
  shared: v.optional(v.boolean()),
  derived: v.optional(v.boolean()),
  prelude: v.optional(v.boolean()),
  carried: v.optional(v.boolean()),
  /** For a fixup; see `Pair`. */
  needs: v.optional(v.pipe(v.array(v.string()), v.readonly())),
  leftOut: v.optional(v.string()),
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

export type StoredLine = Omit<v.InferOutput<typeof StepSchema>, 'instruction'>;
type UpgradedLine = StoredLine & Required<Pick<StoredLine, 'key' | 'origin' | 'rev'>>;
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
    key: line.key,
    origin: line.origin,
    shared: line.origin !== 'line' || undefined,
    derived: line.origin === 'series' || undefined,
    prelude: line.origin === 'prelude' || undefined,
    carried: line.origin === 'carried' || undefined,
    needs: pairOf(line)?.needs,
    leftOut: reasonText({ reason: pairOf(line)?.leftOut }) || undefined,
    sheet: line.sheet,
    line: line.line,
  };
}

export function decodeStep(stored: UpgradedLine & { instruction: Step['kind'] }): Step {
  const { instruction: kind, name, args, needs, leftOut: text } = stored;
  const place = placeOf(stored);
  switch (kind) {
    case 'merge':
      return { kind, ...place, topic: decodeTopic(stored), options: args };
    case 'pick':
      return { kind, ...place, topic: decodeTopic(stored) };
    case 'fixup': {
      const [partner, owner = ''] = args;
      const leftOut = text === undefined ? undefined : ({ kind: 'text', text } as const);
      const pair = partner === undefined ? undefined : { owner, partner, needs, leftOut };
      return { kind, ...place, topic: decodeTopic(stored), pair };
    }
    case 'series': {
      const topic =
        stored.commit === undefined
          ? undefined
          : decodeTopic({ ...stored, name: name.replace(/:.*/s, '') });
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

export function decodeForbid(stored: UpgradedLine): ForbidLine {
  return { kind: 'forbid', ...placeOf(stored), topic: decodeTopic(stored) };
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

function placeOf({ key, origin, sheet, line, note }: UpgradedLine): Placed {
  return { key, origin, sheet, line, note };
}

function decodeTopic({ name, rev, args, commit = null, tag, from }: UpgradedLine): Topic {
  // A commit that we made is stored under its title.
  const title = name !== rev && /^[0-9a-f]{40,64}$/.test(rev) ? name : undefined;
  return { id: topicId(rev, args), rev, localRev: title ? rev : name, title, commit, tag, from };
}
