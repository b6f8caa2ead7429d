// Why a step is not in a build as the sheet has it, or how it went in. words/reasons.ts says it in English.
import type { Oid } from './objects.ts';
import type { Violation } from './violation.ts';

type Kind<Name extends string, Fields = unknown> = Readonly<{ kind: Name } & Fields>;

/** Each of `trials` is a digest of the command, a tree that passed, and the tree that the step made of it. */
export type TestFailure = Kind<'test', { log?: string; trials?: readonly string[] }>;

export type Reason =
  /** With the `conflictsWith` of its result. */
  (
    | Kind<'conflict', { isSettled?: boolean; ruleFailure?: string }>
    | TestFailure
    | Kind<
        'skipped' | 'unreachable' | 'unfetched' | 'missing' | 'moved-off' | 'empty' | 'no-change'
      >
    /** What only a dry run meets. */
    | Kind<'would-replay' | 'would-pause' | 'would-run'>
    | Kind<
        | 'lead-left-out'
        | 'lead-empty'
        | 'needs-left-out'
        | 'needs-absent'
        | 'overtaken'
        | 'for-namesake'
        | 'for-other-resolution'
        | 'dropped-elsewhere',
        { name: string }
      >
    | Kind<'built-on', { name: string; isHeld: boolean }>
    | Kind<'forbidden', { violation: Violation }>
    | Kind<'landed', { by: 'rebase' | 'squash' }>
    | Kind<'reverted-with-more' | 'reverted-as-held' | 'reverted-meanwhile', { by: Oid }>
    /** `rev` is given for a topic that has no line of its own, and `below` if it is that topic which was reverted. */
    | Kind<'reverted', { by: Oid; rev?: string; below?: string }>
    | Kind<'reverted-again', { by: Oid; topic: string }>
    | Kind<'rewritten', { topic: string; from: Oid; to: Oid; hasLanded: boolean }>
    | Kind<'fuzz' | 'three-way'>
    /** Words that are only passed on: a program's output, an error, or a sentence in a record. */
    | Kind<'text', { text: string }>
  ) &
    Readonly<{
      /** The fixup that failed, if the step goes out for that. */
      fixup?: string;
      /** It could not be held back either. */
      olderFailsToo?: boolean;
    }>;
