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
  readonly export?: readonly string[];
  readonly linearize?: readonly string[];
  readonly push?: boolean;
  readonly resume?: 'continue' | 'skip' | 'abort';
  readonly status?: boolean;
  readonly log?: boolean;
  readonly diff?: boolean;
  readonly fixups?: boolean;
  readonly graph?: boolean;
  readonly list?: boolean;
  readonly delete?: boolean;
}

export interface CommandOptions extends Partial<Omit<Settings, 'fetch' | 'push' | 'family'>> {
  readonly all?: boolean;
  readonly onto?: string;
  /** For `recordFixup`: the other topic that the fixup needs. */
  readonly with?: string;
}

export type TopicChange = Readonly<{ action: 'add' | 'remove'; rev: string }>;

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
    [create, generate, file, prune, edit, learn, recordFixup].some(Boolean)
  );
}

/** Whether a change to the sheet is followed by a rebuild that was not asked for. */
export function mayAutorebuild(command: Command): boolean {
  // What was generated or learned describes the branch as it is, so there is nothing to rebuild.
  const { rebuild, generate, learn, apply, undo } = command;
  return (
    rebuild === undefined && changesSheet(command) && ![generate, learn, apply, undo].some(Boolean)
  );
}

/** Whether it needs no lock, and may run during a stop. */
export function onlyReads(command: Command): boolean {
  const {
    dryRun,
    fetch,
    forget = [],
    undo,
    rebuild,
    apply,
    linearize = [],
    push,
    resume,
  } = command;
  const writes = [
    fetch,
    undo,
    rebuild,
    apply,
    push,
    resume,
    command.delete,
    ...forget,
    ...linearize,
  ];
  return dryRun === true || !(changesSheet(command) || writes.some(Boolean));
}
