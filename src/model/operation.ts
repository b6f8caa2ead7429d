// What a step asks of git.
import type { Oid } from './objects.ts';

export interface MergeOperation {
  readonly kind: 'merge';
  readonly commit: Oid;
  readonly tag?: Oid;
  readonly name: string;
  readonly message: string;
  readonly flags: readonly string[];
}

export interface PatchOperation {
  readonly kind: 'patch';
  readonly name: string;
  readonly blob: Oid;
  readonly strip: number;
  readonly reverse: boolean;
  readonly message: string;
  /** What is not given is the committer's. */
  readonly author: Readonly<{ name?: string; email?: string; date?: string }>;
  /** The build's base, on which a patch that does not apply is tried for a three-way merge. */
  readonly base: Oid;
  /** In a mailbox: the mails that follow it. */
  readonly later?: readonly Oid[];
}

export interface ExecOperation {
  readonly kind: 'exec';
  readonly command: string;
  readonly message: string;
}

/** An operation that one git command carries out. */
export type GitOperation =
  | MergeOperation
  | Readonly<{ kind: 'pick'; commit: Oid }>
  | Readonly<{ kind: 'fold'; commit: Oid }>
  | Readonly<{ kind: 'mark'; message: string }>;

export type Operation = GitOperation | PatchOperation | ExecOperation;
