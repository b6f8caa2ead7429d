import { constants } from 'node:os';
import type { Report } from '../model/report.ts';
import { verdictOf } from '../model/run.ts';
import { gateFailures, type Status } from '../model/status.ts';
import { verdictOfWorkspace, type WorkspaceReport } from '../model/workspace.ts';
import { Interrupted, Refusal, UsageError, type Fatal } from '../problem.ts';

export const exitCodes = { done: 0, stopped: 1, incomplete: 2, fatal: 128, usage: 129 } as const;

/** The last run that did not simply succeed decides; after that, the gate if it was asked for. */
export function exitCodeOf(reports: readonly Report[], asksGate: boolean): number {
  const codes = reports.map((report) =>
    report.kind === 'run' ? exitCodes[verdictOf(report.report)] : exitCodes.done,
  );
  const failsGate =
    asksGate && reports.flatMap(statusesIn).some((status) => gateFailures(status).length > 0);
  return (
    codes.findLast((code) => code !== exitCodes.done) ??
    (failsGate ? exitCodes.stopped : exitCodes.done)
  );
}

export function exitCodeOfWorkspace(report: WorkspaceReport, asksGate: boolean): number {
  const verdict = verdictOfWorkspace(report);
  if (verdict !== 'done') return exitCodes[verdict === 'failed' ? 'fatal' : verdict];
  return exitCodeOf(
    report.repositories.flatMap(({ reports }) => reports),
    asksGate,
  );
}

export function exitCodeOfFailure(failure: Fatal): number {
  if (failure instanceof Interrupted) {
    return 128 + constants.signals[(failure.signal ?? 'SIGINT') as NodeJS.Signals];
  }
  if (failure instanceof UsageError) return exitCodes.usage;
  return failure instanceof Refusal ? exitCodes.stopped : exitCodes.fatal;
}

function statusesIn(report: Report): readonly Status[] {
  if (report.kind === 'status') return [report.status];
  return report.kind === 'family' ? report.family : [];
}
