// Where, and under what, a process runs.
import { Interrupted } from '../problem.ts';

export type Environment = Record<string, string | undefined>;

export interface Place {
  cwd: string;
  env: Environment;
  /** Aborted when the caller wants the work to end. */
  signal: AbortSignal;
  /** A signal to our process group, such as Ctrl-C, does not reach it. */
  isShielded?: boolean;
}

export function checkInterrupt({ signal }: Place): void {
  if (signal.aborted) throw new Interrupted(signal.reason);
}
