// What a caller asks for: any number of actions, and how to do them. The command line and the
// library's methods both come down to this.
import type { Settings } from './settings.ts';

export interface Command extends Actions, CommandOptions {
  /** The integration branch; the current one if none is given. */
  readonly name?: string;
  /** For `create` and `generate`. */
  readonly base?: string;
}

export interface Actions {
  readonly fetch?: boolean;
  readonly create?: boolean;
  readonly generate?: boolean;
  /** A path, or the bytes themselves. */
  readonly file?: string | NodeJS.ReadableStream;
  /** The path of another tool's file. */
  readonly import?: string;
  /** In the order in which they take effect. */
  readonly topics?: readonly TopicChange[];
  readonly prune?: boolean;
  readonly edit?: Editor;
  readonly dropFixup?: readonly string[];
  readonly learn?: boolean;
  readonly recordFixup?: string;
  readonly forget?: readonly string[];
  readonly cat?: boolean;
  readonly undo?: boolean;
  /** Undefined leaves it to integration.autorebuild. */
  readonly rebuild?: boolean;
  readonly apply?: boolean;
  /** With `onto`. */
  readonly graduate?: string;
  readonly revert?: string;
  readonly export?: readonly string[];
  readonly linearize?: readonly string[];
  readonly push?: boolean;
  readonly comment?: boolean;
  readonly resume?: 'continue' | 'skip' | 'restart' | 'abort';
  readonly status?: boolean;
  readonly log?: boolean;
  readonly diff?: boolean;
  readonly fixups?: boolean;
  readonly graph?: boolean;
  readonly conflicts?: boolean;
  /** Last of all, gather what the page shows. */
  readonly page?: boolean;
  readonly list?: boolean;
  readonly delete?: boolean;
}

export interface CommandOptions extends Partial<
  Omit<Settings, 'fetch' | 'push' | 'family' | 'outputs' | 'isPartial' | 'comment' | 'unreachable'>
> {
  readonly all?: boolean;
  /** A status lists only the newest commits of a long topic. */
  readonly isBrief?: boolean;
  readonly onto?: string;
  /** For `import`: which part of the file. */
  readonly entry?: string;
  /** For `recordFixup`: the other topic that the fixup needs. */
  readonly with?: string;
}

export const topicActions = ['add', 'remove', 'park', 'pin', 'unpin'] as const;

export type TopicChange = Readonly<{ action: (typeof topicActions)[number]; rev: string }>;

/** Changes the file at `path`, and says whether that ended well. */
export type Editor = (path: string) => Promise<boolean>;

export function changesSheet(command: Command): boolean {
  const {
    create,
    generate,
    file,
    topics = [],
    dropFixup = [],
    prune,
    edit,
    learn,
    recordFixup,
  } = command;
  return (
    topics.length + dropFixup.length > 0 ||
    [create, generate, file, command.import, prune, edit, learn, recordFixup].some(Boolean)
  );
}

/** Whether a change to the sheet is followed by a rebuild that was not asked for. */
export function mayAutorebuild(command: Command): boolean {
  // What was generated or learned describes the branch as it is, so there is nothing to rebuild.
  const { rebuild, generate, learn, apply, undo, graduate, revert } = command;
  return (
    rebuild === undefined &&
    changesSheet(command) &&
    ![generate, learn, apply, undo, graduate, revert].some(Boolean)
  );
}

/** Whether all that it writes is a change of mind, which a stopped run can follow. */
export function mayRunDuringStop(command: Command): boolean {
  const { create, generate, learn, recordFixup } = command;
  return !movesRefs(command) && ![create, generate, learn, recordFixup].some(Boolean);
}

function movesRefs(command: Command): boolean {
  const { fetch, undo, rebuild, apply, graduate, revert, linearize = [], push, resume } = command;
  return [
    fetch,
    undo,
    rebuild,
    apply,
    graduate,
    revert,
    push,
    resume,
    command.delete,
    command.comment,
    ...linearize,
  ].some(Boolean);
}

/** Whether it needs no lock. */
export function onlyReads(command: Command): boolean {
  return (
    command.dryRun === true ||
    !(changesSheet(command) || movesRefs(command) || command.forget?.length)
  );
}
