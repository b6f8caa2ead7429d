// The log of a branch: what each build was made from, and which builds were taken back.
import type { Replayed } from './build.ts';
import type { Oid } from './objects.ts';
import type { SourceResult } from './source.ts';

interface Logged {
  readonly id: Oid;
  /** In seconds. */
  readonly time: number;
  /** Its place in the log. It is above that of every previous record, whatever the clocks say. */
  readonly order: number;
  readonly previous: readonly Oid[];
}

export interface BuildRecord extends Logged, Replayed {
  readonly kind: 'build';
  /** That of the log in which it was found. */
  readonly branch: string;
  readonly tip: Oid;
  /** Where an undo puts the branch. */
  readonly replaced: Oid | null;
  /** What the remote had, if it or `replaced` held work by hand that the other lacked, or if it `rewinds`. */
  readonly published?: Oid;
  /** The branch is append-only, and gave up its history: for --rewind, or since the remote's did. */
  readonly rewinds?: boolean;
  /** The commit of each sheet that had a line with --reapply, by its name. */
  readonly reapplying?: Readonly<Record<string, Oid>>;
  /** The same for the builds of one command. */
  readonly run: string;
  /** A digest of the recorded resolutions as the build left them. */
  readonly resolutions: string;
  readonly conditions?: Conditions;
  /** A digest of the test command that it passed, and of its tree. */
  readonly passed?: string;
  /** What the sources had, by the key of each query. */
  readonly sourceResults?: Readonly<Record<string, SourceResult>>;
}

/** Digests of what shapes a build besides its steps. */
export interface Conditions {
  /** The settings that can change the tree of a merge. */
  readonly merging: string;
  /** The hooks and settings that change only the commit around a tree. */
  readonly committing: string;
  readonly identity: string;
}

export interface UndoRecord extends Logged {
  readonly kind: 'undo';
  readonly tip: Oid;
  readonly replaced: Oid;
  /** The records of the builds that no longer count. */
  readonly undoes: readonly Oid[];
}

/** Unites the records of two clones. */
export interface JoinRecord extends Logged {
  readonly kind: 'join';
  /** What one clone logged, and never pushed, while another clone's records were published. */
  readonly overtakes: readonly Oid[];
}

export type LogRecord = BuildRecord | UndoRecord | JoinRecord;

export type NewRecord =
  | Omit<BuildRecord, 'id' | 'time' | 'order' | 'branch'>
  | Omit<UndoRecord, 'id' | 'time' | 'order'>
  | Omit<JoinRecord, 'id' | 'time' | 'order'>;

export interface LogEntry {
  readonly record: BuildRecord | UndoRecord;
  /** It was taken back, or overtaken. */
  readonly undone: boolean;
}
