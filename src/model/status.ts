// How a branch stands against its sheet.
import type { BuiltStep } from './build.ts';
import type { CommitTitle, Oid } from './objects.ts';
import type { StepResult } from './result.ts';
import type { Run } from './run.ts';
import type { Line } from './step.ts';
import type { Topic } from './topic.ts';
import type { Violation } from './violation.ts';

export type TopicState = 'merged' | 'up-to-date' | 'changed' | 'missing';

export type Holder = Readonly<{ branch: string; since: number | undefined; isReverted: boolean }>;

export interface TopicStatus {
  readonly state: TopicState;
  /** How many of its commits the base lacks. */
  readonly size: number;
  /** Those commits, newest first; in a brief status, only the first of them. */
  readonly commits: readonly CommitTitle[];
  /** Those of which the base has a copy. */
  readonly inBase?: readonly Oid[];
  readonly author?: string;
  /** When its tip was committed, in seconds. */
  readonly time?: number;
  readonly landedBy?: 'merge' | 'rebase' | 'squash';
  /** How it differs from what the branch holds. */
  readonly change?: 'new' | 'advanced' | 'rewritten';
  /** How many of its commits the branch lacks. */
  readonly unbuilt?: number;
  /** A merge of it was reverted, and the branch lacks what that took out. */
  readonly isReverted?: boolean;
  /** For a pinned topic: how many commits its branch has besides; null if that is gone. */
  readonly pinnedBehind?: number | null;
  /** The other integration branches that hold it, and since when, if that can be told. */
  readonly alsoIn?: readonly Holder[];
}

export interface StatusLine {
  readonly step: Line;
  /** For a merge. */
  readonly topic?: TopicStatus;
  /** If the last build left it out or held it back. */
  readonly setback?: StepResult;
  readonly violation?: Violation;
  /** What the instruction has to add, such as the patches of a series. */
  readonly details?: readonly string[];
  /** The steps that it gave and that the last build left out. */
  readonly parts?: readonly BuiltStep[];
}

export interface Status {
  readonly branch: string;
  /** Undefined if the branch is append-only. */
  readonly base: Topic | undefined;
  /** Where topics land: the base, or else the default branch. */
  readonly home: Topic | undefined;
  /** Why a rebuild is due; empty if it is not. */
  readonly staleBecause: readonly string[];
  /** What no rebuild would put right. */
  readonly blockedBecause: readonly string[];
  readonly lines: readonly StatusLine[];
  /** The run that is stopped in this work tree, if it builds this branch. */
  readonly run: Run | undefined;
}

/** The status of one branch of a family. */
export interface BranchStatus extends Status {
  /** The integration branches that it is built from. */
  readonly needs: readonly string[];
}

/** Why the branch fails the gate, `--status --exit-code`; empty if it passes. */
export function gateFailures({ staleBecause, blockedBecause }: Status): string[] {
  return [...staleBecause, ...blockedBecause];
}

/** How many commits of each topic a brief status lists. */
export const briefLength = 25;
