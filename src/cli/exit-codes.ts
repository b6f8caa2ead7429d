import { constants } from 'node:os';
import { Interrupted, Refusal, UsageError, type Fatal } from '../problem.ts';
import type { RunReport } from '../replay/run/drive.ts';

export const exitCodes = { done: 0, stopped: 1, incomplete: 2, fatal: 128, usage: 129 } as const;

export function exitCodeOf({ outcome, run }: RunReport): number {
  const results = run.builds.flatMap((build) => build.results);
  const wouldStop = results.some(
    (result) => result.outcome === 'conflict' || result.outcome === 'failed',
  );
  if (outcome === 'stopped' || outcome === 'not-built' || wouldStop) return exitCodes.stopped;
  return results.some((result) => result.leftOutBy === 'policy')
    ? exitCodes.incomplete
    : exitCodes.done;
}

export function exitCodeOfFailure(failure: Fatal): number {
  if (failure instanceof Interrupted) return 128 + constants.signals[failure.signal];
  if (failure instanceof UsageError) return exitCodes.usage;
  return failure instanceof Refusal ? exitCodes.stopped : exitCodes.fatal;
}
