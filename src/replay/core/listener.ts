// How work in progress tells the user about itself. cli/ decides what is shown, and where.
import type { Repository } from '../../git/repository.ts';
import type { Problem } from '../../problem.ts';
import type { Build } from '../../store/checkpoint.ts';
import type { StepResult } from '../../store/step.ts';

export interface Listener {
  warn(problem: Problem): void;
  note(problem: Problem): void;
  /** Shown with -v. */
  explain(text: string): void;
  buildStarted(build: Build): void;
  stepStarted(build: Build, index: number): void;
  stepEnded(build: Build, index: number, result: StepResult): void;
  testing(subject: string, log: string): void;
  tested(subject: string, verdict: 'passed' | 'passed before' | 'failed', log?: string): void;
}

export interface Context {
  repo: Repository;
  listener: Listener;
}
