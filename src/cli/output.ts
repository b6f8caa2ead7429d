// Sends results to stdout in the chosen format, and everything else to stderr.
import type { Notice } from '../commands/notice.ts';
import type { Status } from '../commands/status/status.ts';
import type { Repository } from '../git/repository.ts';
import { Refusal, UsageError, type Fatal, type Problem } from '../problem.ts';
import type { Listener } from '../replay/core/listener.ts';
import type { RunReport } from '../replay/run/drive.ts';
import type { Arguments } from './arguments.ts';
import {
  errorDocument,
  printDocument,
  runDocument,
  statusDocument,
  type Document,
} from './json/documents.ts';
import { basicPalette, choosePalette } from './screen/palette.ts';
import { joinLines, plain } from './screen/plain-text.ts';
import type { Terminal } from './screen/terminal.ts';
import { renderProblem, type Severity } from './text/problem.ts';
import { describeStop, omissions, renderBuilt, renderForecast } from './text/run.ts';
import { renderStatus } from './text/status.ts';
import { renderBuildStart, renderProgress, renderStep } from './text/steps.ts';

export class Output {
  private format = 'text';
  private quiet = false;
  private verbose = false;
  private palette = basicPalette(false);
  private errPalette = this.palette;
  private document: Document | undefined;
  private readonly said = new Set<string>();

  constructor(private readonly terminal: Terminal) {}

  readonly listener: Listener = {
    warn: (problem) => this.once('warning', problem),
    note: (problem) => {
      if (!this.quiet) this.once('note', problem);
    },
    explain: (text) => {
      if (this.verbose) this.terminal.err(`${this.errPalette.dim(plain(text))}\n`);
    },
    buildStarted: (build) => this.chatter(renderBuildStart(build, this.palette)),
    stepStarted: (build, index) => {
      if (!this.quiet) this.terminal.progress((width) => renderProgress(build, index, width));
    },
    stepEnded: (build, index, result) =>
      this.chatter(renderStep(build, index, result, this.palette)),
  };

  useOptions(args: Arguments): void {
    this.format = args.value('format') ?? 'text';
    this.quiet = args.has('quiet');
    this.verbose = args.has('verbose');
  }

  async useColors(args: Arguments, repo: Repository): Promise<void> {
    const { outIsTerminal, errIsTerminal } = this.terminal;
    const flag = args.flag('color');
    const asked =
      flag === undefined ? undefined : (args.value('color') ?? (flag ? 'always' : 'never'));
    this.palette = await choosePalette(asked, repo, outIsTerminal);
    this.errPalette = errIsTerminal ? await choosePalette(asked, repo, true) : basicPalette(false);
  }

  raw(content: string | Buffer): void {
    this.terminal.out(content);
  }

  notice({ message, details = [] }: Notice): void {
    const text = joinLines([plain(message), ...details.map((detail) => `    ${plain(detail)}`)]);
    if (this.format === 'text') this.chatter(text);
    else if (!this.quiet) this.terminal.err(text);
  }

  list(names: readonly string[]): void {
    this.terminal.out(joinLines(names.map(plain)));
  }

  status(status: Status): void {
    if (this.format === 'json') this.addDocument('status', statusDocument(status));
    else this.terminal.out(renderStatus(status, this.palette, this.terminal.width));
  }

  run(repo: Repository, report: RunReport): void {
    const { run } = report;
    if (this.format === 'json') this.addDocument(run.action, runDocument(report));
    if (run.phase.kind === 'stopped') {
      this.problem(
        report.outcome === 'stopped' ? 'stopped' : 'error',
        describeStop(repo, run, run.phase),
      );
      return;
    }
    if (report.outcome === 'dry-run') {
      if (this.format === 'text') this.terminal.out(renderForecast(run, this.palette));
      return;
    }
    for (const problem of omissions(run)) this.problem('warning', problem);
    this.chatter(renderBuilt(run, this.palette));
  }

  failure(failure: Fatal): void {
    const severity =
      failure instanceof Refusal || failure instanceof UsageError ? 'error' : 'fatal';
    for (const problem of failure.problems) this.problem(severity, problem);
    if (this.format === 'json' && !(failure instanceof UsageError))
      this.addDocument('error', errorDocument(failure.problems));
  }

  finish(): void {
    this.terminal.clearProgress();
    if (this.document) this.terminal.out(printDocument(this.document));
  }

  /** stdout holds one document, so a later report becomes a field of the first. */
  private addDocument(key: string, document: Document): void {
    this.document = this.document ? { ...this.document, [key]: document } : document;
  }

  private chatter(text: string): void {
    if (this.format === 'text' && !this.quiet) this.terminal.out(text);
  }

  private problem(severity: Severity, problem: Problem): void {
    this.terminal.err(renderProblem(severity, problem, this.errPalette));
  }

  // Combined actions read the same sheet more than once.
  private once(severity: Severity, problem: Problem): void {
    const key = JSON.stringify(problem);
    if (!this.said.has(key)) this.problem(severity, problem);
    this.said.add(key);
  }
}
