// Follows one call of the library: passes its progress on, and gathers its result.
import type { Build } from '../model/build.ts';
import type { Command } from '../model/command.ts';
import type { Report } from '../model/report.ts';
import type { StepResult } from '../model/result.ts';
import type { Problem } from '../problem.ts';
import { decodeText } from '../sheet/decode.ts';
import type { WordedProblem } from '../worded-problem.ts';
import { worded } from '../words/hints.ts';
import type { CallOptions, Progress } from './api.ts';
import type { Observer } from './connection.ts';
import { DocumentBuilder } from './documents.ts';
import { stepEntry, titleOf } from './entries.ts';

export class Collector implements Observer {
  private readonly document = new DocumentBuilder();
  private readonly notices: WordedProblem[] = [];
  private sheet: object | undefined;

  constructor(
    public command: Command,
    private readonly onProgress: CallOptions['onProgress'],
    /** Whether the result is the notices, and not the first report. */
    private readonly givesNotices: boolean,
  ) {}

  /** Plain data, frozen: exactly what --format=json would print. */
  result(): unknown {
    return frozenCopy(
      this.document.build(this.givesNotices ? { notices: this.notices } : this.sheet),
    );
  }

  get warnings(): WordedProblem[] {
    return this.document.warnings;
  }

  report(report: Report): void {
    this.document.add(report);
    if (report.kind === 'notice') this.notices.push(worded(report.notice, this.command));
    if (report.kind === 'sheet') {
      this.sheet = {
        branch: report.branch,
        text: decodeText(report.bytes, `sheet '${report.branch}'`).text,
      };
    }
  }

  warn(problem: Problem): void {
    this.once('warning', worded(problem, this.command));
  }

  note(problem: Problem): void {
    this.once('note', worded(problem, this.command));
  }

  relay(message: string): void {
    this.emit({ type: 'note', message });
  }

  explain(message: string): void {
    this.emit({ type: 'explanation', message });
  }

  buildStarted({ branch, steps }: Build): void {
    this.emit({ type: 'build-started', branch, steps: steps.length });
  }

  stepStarted({ branch, steps }: Build, index: number): void {
    const step = steps[index];
    if (step) {
      this.emit({ type: 'step-started', branch, index, steps: steps.length, ...titleOf(step) });
    }
  }

  stepEnded({ branch, steps }: Build, index: number, result: StepResult): void {
    const step = steps[index];
    if (step) {
      this.emit({
        type: 'step-ended',
        branch,
        index,
        steps: steps.length,
        step: stepEntry(step, result),
      });
    }
  }

  testing(subject: string, log: string): void {
    this.emit({ type: 'test-started', subject, log });
  }

  tested(
    subject: string,
    verdict: 'passed' | 'passed before' | 'failed' | 'failed before',
    log?: string,
  ): void {
    this.emit({ type: 'test-ended', subject, verdict, log });
  }

  private once(type: 'warning' | 'note', problem: WordedProblem): void {
    if (this.document.hear(type, problem)) this.emit({ type, ...problem });
  }

  private emit(event: Progress): void {
    this.onProgress?.(frozenCopy(event) as Progress);
  }
}

export function frozenCopy(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value), (_, part: unknown) => Object.freeze(part));
}
