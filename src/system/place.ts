// Where, and under what, a process runs.
import { Interrupted } from '../problem.ts';

export type Environment = Record<string, string | undefined>;

export interface Place {
  cwd: string;
  env: Environment;
  /** Aborted when the caller wants the work to end. */
  signal: AbortSignal;
}

export function checkInterrupt({ signal }: Place): void {
  if (signal.aborted) throw new Interrupted(signal.reason);
}
