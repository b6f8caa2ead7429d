// What the lines of a sheet stand for. A new kind is added to `Step`, and the compiler then asks
// for its case wherever steps are told apart.
import { firstLine, shortId } from '../wording.ts';
import { type MergeOptions, parseMergeOptions } from './merge-options.ts';
import type { Oid } from './objects.ts';
import type { Reason } from './reason.ts';
import { type Rule, ruleText } from './rule.ts';
import { revLabel, type Topic } from './topic.ts';

/**
 * What puts a step in a build:
 *
 * - `line`: a line of its own in the sheet. Only then can a `fixup` be written below it.
 * - `pattern`, `query`, `include`: such a line, which gives any number of steps.
 * - `implied`: no line. It is a recorded fixup that needs none, or the step of a --revert.
 * - `series`, `prelude`, `carried`: the build itself, as it runs. It is a patch or a patch's fixup,
 *   it prepares for the merge that follows, or it is a fixup that came with a resolution.
 */
export const stepOrigins = [
  'line',
  'pattern',
  'query',
  'include',
  'implied',
  'series',
  'prelude',
  'carried',
] as const;

export interface Placed {
  /**
   * Tells the step from all others of its build, and stays the same when lines are added or moved.
   * It is a path, with a line for each part: the sheet's entry, then what that gave, and so on.
   */
  readonly key: string;
  readonly origin: (typeof stepOrigins)[number];
  readonly sheet: string;
  /** For messages only. */
  readonly line: number;
  readonly note: string;
}

type Kind<Name extends string, Fields = unknown> = Placed & {
  readonly kind: Name;
} & Readonly<Fields>;

/** The two topics that a fixup adapts to each other. It applies once both are there. */
export interface Pair {
  /** The topic whose fixup it is; empty below a step that is no topic. */
  readonly owner: string;
  /** As `--with` spells it. */
  readonly partner: string;
  /** Known once a build has placed it: the identities of the steps that must go in. */
  readonly needs?: readonly string[];
  /** Why that build goes without it, whatever its steps do. */
  readonly leftOut?: Reason;
}

export type MergeStep = Kind<'merge', { topic: Topic; options: readonly string[] }>;
export type PickStep = Kind<'pick', { topic: Topic }>;
export type FixupStep = Kind<'fixup', { topic: Topic; pair?: Pair }>;
/** With no topic, the folder is read from the tree built so far. */
export type SeriesStep = Kind<'series', { topic?: Topic; folder: string }>;
export type PatchStep = Kind<'patch', { file: string; blob: Oid; strip: number; reverse: boolean }>;
export type ExecStep = Kind<'exec', { command: string }>;
/** Its note is the message. */
export type CommitStep = Kind<'commit'>;
export type PauseStep = Kind<'pause', { remark: string }>;

/** What a build replays. */
export type Step =
  MergeStep | PickStep | FixupStep | SeriesStep | PatchStep | ExecStep | CommitStep | PauseStep;

export type BaseLine = Kind<'base', { topic: Topic }>;
export type ForbidLine = Kind<'forbid', { topic: Topic }>;
export type ResolveLine = Kind<'resolve', Rule>;
export type IncludeLine = Kind<'include', { name: string }>;
export type ParkedLine = Kind<'.', { text: string }>;

/** A step, or a line that only shapes the build. */
export type Line = Step | BaseLine | ForbidLine | ResolveLine | IncludeLine | ParkedLine;

/** For each kind of step: whether it can conflict, and so whether --on-failure may leave it out. */
const canConflict: Record<Step['kind'], boolean> = {
  merge: true,
  pick: true,
  fixup: true,
  patch: true,
  series: false,
  exec: false,
  commit: false,
  pause: false,
};

export function isStep(line: Line): line is Step {
  return line.kind in canConflict;
}

export function isDroppable(line: Line): boolean {
  return isStep(line) && canConflict[line.kind];
}

export function isMerge(line: Line): line is MergeStep {
  return line.kind === 'merge';
}

/** Whether `--with` can name it. */
export function isTopicStep(line: Line): line is MergeStep | PickStep {
  return line.kind === 'merge' || line.kind === 'pick';
}

export function pairOf(line: Line): Pair | undefined {
  return line.kind === 'fixup' ? line.pair : undefined;
}

/** Whether it was added while the build ran. */
export function isDerived({ origin }: Placed): boolean {
  return origin === 'series' || origin === 'prelude' || origin === 'carried';
}

/** The place of a step that `parent` gives. `name` tells it from the others that it gives. */
export function placeUnder(
  { key, sheet, line }: Placed,
  origin: Placed['origin'],
  name: string,
): Placed {
  return { key: `${key}\n${name}`, origin, sheet, line, note: '' };
}

export function stemsFrom(step: Pick<Placed, 'key'>, parent: Placed): boolean {
  return step.key.startsWith(`${parent.key}\n`);
}

/** Gives each name back as it is the first time, and with a number from the second time on. */
export function numberRepeats(): (name: string) => string {
  const times = new Map<string, number>();
  return (name) => {
    const time = (times.get(name) ?? 0) + 1;
    times.set(name, time);
    return time > 1 ? `${name}\t${time}` : name;
  };
}

export function optionsOf({ options, sheet, line }: MergeStep): MergeOptions {
  return parseMergeOptions(options, () => ({ source: `sheet '${sheet}'`, line }));
}

/** A topic from a pattern gets --reapply from a second line. */
export function reapplies(steps: readonly Step[], { topic }: MergeStep): boolean {
  return steps.some(
    (step) => isMerge(step) && step.topic.id === topic.id && optionsOf(step).reapply === true,
  );
}

export function isPinned(line: Line): boolean {
  return isMerge(line) && optionsOf(line).at !== undefined;
}

export function topicOf(line: Line): Topic | undefined {
  return 'topic' in line ? line.topic : undefined;
}

/** The commits that these lines merge. */
export function tipsOf(lines: readonly Line[]): Oid[] {
  return lines.filter(isMerge).flatMap(({ topic }) => topic.commit ?? []);
}

export function isMissing(line: Line): boolean {
  return topicOf(line)?.commit === null;
}

/** The same line, with its rev taken to mean another commit. */
export function atCommit<L extends Line>(line: L, commit: Oid): L {
  const topic = topicOf(line);
  return topic ? { ...line, topic: { ...topic, commit, tag: undefined } } : line;
}

/** What follows the keyword. `spelling` picks the topic's identity, or one of its spellings. */
export function nameOf(line: Line, spelling: 'id' | 'rev' | 'localRev' = 'localRev'): string {
  switch (line.kind) {
    case 'merge':
    case 'pick':
    case 'fixup':
    case 'base':
    case 'forbid':
      return (spelling === 'localRev' && line.topic.title) || line.topic[spelling];
    case 'series':
      return line.topic ? `${line.topic[spelling]}:${line.folder}` : line.folder;
    case 'patch':
      return line.file;
    case 'exec':
      return line.command;
    case 'commit':
      return firstLine(line.note);
    case 'pause':
      return line.remark;
    case 'resolve':
      return ruleText(line);
    case 'include':
      return line.name;
    case '.':
      return line.text;
  }
}

/** What shapes a step's result besides its name, its note and the commit that it takes. */
export function argumentsOf(step: Step): readonly string[] {
  switch (step.kind) {
    case 'merge':
      return step.options;
    case 'series':
      return [step.folder];
    case 'patch':
      return [step.blob, String(step.strip), ...(step.reverse ? ['-R'] : [])];
    case 'fixup':
      return step.pair ? [step.pair.partner, step.pair.owner] : [];
    case 'pick':
    case 'exec':
    case 'commit':
    case 'pause':
      return [];
  }
}

/** A name for people. */
export function labelOf(line: Line, spelling: 'rev' | 'localRev' = 'localRev'): string {
  const name = nameOf(line, spelling);
  if (line.kind === 'series') return name.replace(/^[0-9a-f]{40,64}(?=:)/, shortId);
  return revLabel(name, isMerge(line) ? line.options : []);
}

/** For example "merge fix-parser". Text that other clones will read takes the `rev` spelling. */
export function describeStep(line: Line, spelling?: 'rev'): string {
  return `${line.kind} ${labelOf(line, spelling)}`.trim();
}
