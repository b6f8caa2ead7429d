// How a branch stands against its sheet.
import type { Suggestion } from '../problem.ts';
import type { BuiltStep } from './build.ts';
import type { CommitTitle, Oid } from './objects.ts';
import type { BuildRecord } from './record.ts';
import type { StepResult } from './result.ts';
import type { Run } from './run.ts';
import type { Line } from './step.ts';
import type { Topic } from './topic.ts';
import type { Violation } from './violation.ts';

export type TopicState = 'merged' | 'up-to-date' | 'changed' | 'missing';

export interface Holder {
  readonly branch: string;
  readonly since: number | undefined;
  readonly isReverted: boolean;
  /** Whether that branch is append-only. */
  readonly appends: boolean;
}

export interface TopicStatus {
  readonly state: TopicState;
  /** How many of its commits the base lacks. */
  readonly size: number;
  /** Those commits, newest first; in a brief status, only the first of them. */
  readonly commits: readonly CommitTitle[];
  /** Those of which the base has a copy. */
  readonly inBase?: readonly Oid[];
  /** The base has the changes of these commits and of all below them, as after the squash of a lower topic. */
  readonly landedUpTo?: readonly Oid[];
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
  /** The other integration branches that hold only some of its listed commits. */
  readonly partlyIn?: readonly Readonly<{ branch: string; commits: readonly Oid[] }>[];
  /** The topics whose commits it has, lowest first; and then which of its commits are its own. */
  readonly buildsOn?: readonly string[];
  readonly own?: ReadonlySet<Oid>;
}

/** What has become of a topic since some build, in the order of the report. */
export const newsKinds = ['new', 'updated', 'cooking', 'stalled', 'graduated', 'dropped'] as const;
export type News = (typeof newsKinds)[number];

/** An unchanged topic has stalled once its last commit is this many days old, unless an append-only branch has it. */
export const stalledAfterDays = 30;

export interface StatusLine {
  readonly step: Line;
  /** The comment at the end of its line. */
  readonly remark?: string;
  /** With --since, for a topic. */
  readonly news?: News;
  /** For a merge. */
  readonly topic?: TopicStatus;
  /** If the last build left it out or held it back. */
  readonly setback?: StepResult;
  /** The topic has changed since that setback. */
  readonly isUntried?: boolean;
  /** With --short: --prune would remove its line. */
  readonly isPrunable?: boolean;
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
  /** With --since: the build that counts as the start, if one is that old, and the topics that have left the sheet since. */
  readonly since?: Readonly<{ build: BuildRecord | undefined; gone: readonly StatusLine[] }>;
  /** With --short: the command to run next, if there is anything to do. */
  readonly next?: Suggestion;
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

/** Its listed commits, without those of the topics that it is built on. */
export function ownCommits({ commits, own }: TopicStatus): readonly CommitTitle[] {
  return own ? commits.filter(({ id }) => own.has(id)) : commits;
}

/** The other integration branches that have this commit of the topic, and have not reverted it. */
export function branchesWith({ alsoIn = [], partlyIn = [] }: TopicStatus, commit: Oid): string[] {
  return [
    ...alsoIn.filter(({ isReverted }) => !isReverted),
    ...partlyIn.filter(({ commits }) => commits.includes(commit)),
  ].map(({ branch }) => branch);
}

/** How many commits of each topic a brief status lists. */
export const briefLength = 25;
