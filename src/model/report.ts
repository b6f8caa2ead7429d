// What the actions have to report. cli/ renders these, and library/ turns them into documents.
import type { Problem } from '../problem.ts';
import type { Origin, StopFixup } from './conflict.ts';
import type { Forecast } from './forecast.ts';
import type { CommitSummary, Oid } from './objects.ts';
import type { BuildRecord, LogEntry } from './record.ts';
import type { StepResult } from './result.ts';
import type { RunReport } from './run.ts';
import type { PullRequest } from './source.ts';
import type { BranchStatus, Status } from './status.ts';

export type Report =
  | Readonly<{ kind: 'notice'; notice: Notice }>
  | Readonly<{ kind: 'sheet'; branch: string; bytes: Buffer }>
  | Readonly<{ kind: 'list'; names: readonly string[] }>
  | Readonly<{ kind: 'run'; report: RunReport }>
  | Readonly<{ kind: 'status'; status: Status }>
  | Readonly<{ kind: 'family'; family: readonly BranchStatus[] }>
  | Readonly<{ kind: 'graph'; family: readonly BranchStatus[] }>
  | Readonly<{ kind: 'conflicts'; forecast: Forecast }>
  | Readonly<{ kind: 'page'; page: Page }>
  | Readonly<{ kind: 'fixups'; list: FixupList }>
  | Readonly<{ kind: 'resolutions'; list: ResolutionList }>
  | Readonly<{ kind: 'why'; why: Why }>
  | Readonly<{
      kind: 'proposal';
      proposal: PullRequest | undefined;
      closed: readonly PullRequest[];
    }>
  | Readonly<{ kind: 'log'; log: Log }>
  | Readonly<{ kind: 'diff'; diff: Diff }>;

/** The result of an action that has no report of its own: what was done, and to which items. */
export type Notice = Readonly<Pick<Problem, 'message' | 'details'>>;

/** All that --format=html shows. */
export interface Page {
  readonly branches: readonly PageBranch[];
  /** The rebuild of the same command. */
  readonly run?: RunReport;
}

export interface PageBranch {
  readonly status: BranchStatus;
  /** Undefined if there is no base to try the topics on. */
  readonly forecast?: Forecast;
  readonly resolutions: ResolutionList;
  /** The latest, newest first. */
  readonly builds: readonly Readonly<{ record: BuildRecord; undone: boolean }>[];
  /** The one before those, against which the oldest is shown. */
  readonly earlier?: BuildRecord;
}

export interface FixupSummary {
  readonly topic: string;
  /** The other topic that it needs. */
  readonly partner?: string;
  readonly commit: Oid;
  readonly files: readonly string[];
  /** Whether it went into the last build. */
  readonly used: boolean;
  readonly ref?: string;
  /** For one that only a resolution holds: the branch on which it was made. */
  readonly madeOn?: string;
  readonly patch?: string;
}

export interface FixupList {
  readonly branch: string;
  readonly fixups: readonly FixupSummary[];
}

export interface ResolutionSummary extends Origin {
  readonly id: string;
  readonly path: string;
  /** The step at which it was given, and the topics that this conflicted with, as far as known. */
  readonly topic: string | undefined;
  readonly against: readonly string[];
  /** Whether the last build has it. */
  readonly used: boolean;
  readonly isForgotten: boolean;
  readonly isRemoval: boolean;
  readonly fixups: readonly StopFixup[];
  /** The numbers of the lines of its result that neither side had. */
  readonly newLines: readonly number[];
  readonly patch?: string;
}

export interface ResolutionList {
  readonly branch: string;
  /** Newest first. */
  readonly resolutions: readonly ResolutionSummary[];
}

/** One thing that has put lines into a build. */
export interface Provenance {
  readonly kind: 'base' | 'topic' | 'resolution' | 'fixup' | 'rule' | 'patch' | 'exec' | 'hand';
  /** The name of the base, or of the step. */
  readonly topic?: string;
  readonly commit: Oid;
  readonly subject: string;
  /** Of a resolution, whoever gave it. Otherwise the commit's. */
  readonly author: string;
  /** Which rule, or which resolution. */
  readonly detail?: string;
}

export interface Why {
  readonly branch: string;
  readonly commit: Oid;
  readonly path: string;
  readonly line?: number;
  readonly origins: readonly Provenance[];
}

export interface Log {
  readonly branch: string;
  readonly entries: readonly LogEntry[];
}

export interface Change {
  readonly name: string;
  readonly change: 'added' | 'dropped' | 'advanced' | 'rewritten';
  readonly from: Oid | null;
  readonly to: Oid | null;
  /** The commits that are new, newest first. */
  readonly commits: readonly CommitSummary[];
  /** With -p: a range-diff of a rewritten topic, or else the new commits as patches. */
  readonly patch?: string;
  /** Why a topic was dropped. */
  readonly why?: Pick<StepResult, 'reason' | 'conflictsWith'> | 'not in the sheet' | 'landed';
}

export interface Diff {
  readonly branch: string;
  /** Undefined if there is no earlier build. */
  readonly from: BuildRecord | undefined;
  readonly to: BuildRecord;
  readonly base: Change | undefined;
  readonly topics: readonly Change[];
  /** Fixups, picks and the like. */
  readonly otherSteps: readonly Change[];
}
