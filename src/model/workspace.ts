// What a command did to the repositories of a workspace.
import type { Problem } from '../problem.ts';
import type { Listener } from './listener.ts';
import type { Change, Report } from './report.ts';
import { type RunReport, verdictOf } from './run.ts';
import type { Status } from './status.ts';

export interface WorkspaceReport {
  /** As the user named it. */
  readonly file: string;
  /** In the order of the file. */
  readonly repositories: readonly RepositoryResult[];
  /** The folders that the lock has, and the file no longer does. */
  readonly removed: readonly string[];
  readonly hasWrittenLock: boolean;
}

export interface RepositoryResult {
  /** From the folder of the file, and from where the user stands. */
  readonly folder: string;
  readonly path: string;
  /** Undefined if its entry cannot be read. */
  readonly branch: string | undefined;
  readonly reports: readonly Report[];
  readonly warnings: readonly Problem[];
  readonly notes: readonly Problem[];
  /** Why the command failed there; empty if it did not. */
  readonly errors: readonly Problem[];
  /** The lines of the file that a build has had to pass over. */
  readonly passedOver: readonly number[];
  /** The file's line for each line of the sheet. */
  readonly lines: readonly number[];
  /** For a dry run. */
  readonly againstLock?: LockComparison;
  readonly push?: 'pushed' | 'up-to-date' | 'no-target';
}

export interface LockComparison {
  /** The lock lacks this repository, or has it with the same tree, or with another. */
  readonly tree: 'new' | 'same' | 'changed';
  readonly changes: readonly LockChange[];
}

export interface LockChange extends Pick<Change, 'name' | 'from' | 'to' | 'commits'> {
  /** `moved` is any change of which it cannot be seen that it only adds commits. */
  readonly change: 'added' | 'dropped' | 'advanced' | 'moved';
}

export interface WorkspaceListener {
  /** Told of the work in one folder as it goes. */
  started(folder: string): Listener;
  ended(result: RepositoryResult, done: number, total: number): void;
}

const verdicts = ['failed', 'stopped', 'incomplete', 'done'] as const;
export type Verdict = (typeof verdicts)[number];

export function runIn({ reports }: Pick<RepositoryResult, 'reports'>): RunReport | undefined {
  return reports.findLast((report) => report.kind === 'run')?.report;
}

export function statusIn({ reports }: RepositoryResult): Status | undefined {
  return reports.find((report) => report.kind === 'status')?.status;
}

export function verdictIn(result: RepositoryResult): Verdict {
  const run = runIn(result);
  const verdict = run ? verdictOf(run) : 'done';
  if (result.errors.length > 0) return 'failed';
  return verdict === 'done' && result.passedOver.length > 0 ? 'incomplete' : verdict;
}

/** That of the repository which fared worst. */
export function verdictOfWorkspace({ repositories }: WorkspaceReport): Verdict {
  const met = repositories.map(verdictIn);
  return verdicts.find((verdict) => met.includes(verdict)) ?? 'done';
}

/** The topics whose lines can go from the file. */
export function finishedTopics(
  result: RepositoryResult,
): { name: string; line: number; why: 'landed' | 'closed' }[] {
  return (statusIn(result)?.lines ?? []).flatMap(({ step, topic }) => {
    if (step.kind !== 'merge' || step.origin !== 'line') return [];
    const isClosed = step.topic.from?.request?.state === 'closed';
    const why = topic?.state === 'merged' ? 'landed' : isClosed ? 'closed' : undefined;
    return why ? { name: step.topic.localRev, line: result.lines[step.line - 1] ?? 0, why } : [];
  });
}
