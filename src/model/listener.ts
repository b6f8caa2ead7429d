// How work in progress tells of itself. Whoever called decides what is shown, and where.
import type { Problem } from '../problem.ts';
import type { Build } from './build.ts';
import type { StepResult } from './result.ts';

export interface Listener {
  warn(problem: Problem): void;
  note(problem: Problem): void;
  /** A line that another program printed for the user, such as where to sign in. */
  relay(line: string): void;
  /** Shown with -v. */
  explain(text: string): void;
  buildStarted(build: Build): void;
  stepStarted(build: Build, index: number): void;
  stepEnded(build: Build, index: number, result: StepResult): void;
  testing(subject: string, log: string): void;
  tested(
    subject: string,
    verdict: 'passed' | 'passed before' | 'failed' | 'failed before',
    log?: string,
  ): void;
}

const ignore = (): void => undefined;

export const silence: Listener = {
  warn: ignore,
  note: ignore,
  relay: ignore,
  explain: ignore,
  buildStarted: ignore,
  stepStarted: ignore,
  stepEnded: ignore,
  testing: ignore,
  tested: ignore,
};
