// Sends results to stdout in the chosen format, and everything else to stderr.
import type { Diff } from '../commands/diff.ts';
import type { Log } from '../commands/log.ts';
import type { Notice } from '../commands/notice.ts';
import type { Relative } from '../commands/status/family.ts';
import type { Status } from '../commands/status/status.ts';
import type { Repository } from '../git/repository.ts';
import { Refusal, UsageError, type Fatal, type Problem } from '../problem.ts';
import type { Listener } from '../replay/core/listener.ts';
import { isPublished, type RunReport } from '../replay/run/drive.ts';
import type { Arguments } from './arguments.ts';
import { diagramOf } from './graph/diagram.ts';
import { renderDot, renderMermaid } from './graph/formats.ts';
import {
  diffDocument,
  errorDocument,
  familyDocument,
  logDocument,
  printDocument,
  runDocument,
  statusDocument,
  type Document,
} from './json/documents.ts';
import { diffMarkdown, runMarkdown, statusMarkdown } from './markdown/reports.ts';
import { basicPalette, choosePalette } from './screen/palette.ts';
import { fit, joinLines, plain } from './screen/plain-text.ts';
import type { Terminal } from './screen/terminal.ts';
import { renderFamily, renderTree } from './text/family.ts';
import { renderDiff, renderLog } from './text/history.ts';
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
    testing: (subject, log) => {
      if (!this.quiet) {
        this.terminal.progress((width) => fit(plain(`testing ${subject}: ${log}`), width));
      }
    },
    tested: (subject, verdict, log) => {
      const paint = verdict === 'failed' ? this.palette.bad : this.palette.good;
      this.chatter(
        `Test of ${plain(subject)}: ${paint(verdict)}${log ? ` (${plain(log)})` : ''}\n`,
      );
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
    this.report('list', {
      text: () => joinLines(names.map(plain)),
      json: () => ({ branches: names }),
    });
  }

  log(log: Log): void {
    this.report('log', { text: () => renderLog(log, this.palette), json: () => logDocument(log) });
  }

  diff(diff: Diff): void {
    this.report('diff', {
      text: () => renderDiff(diff, this.palette, this.terminal.width),
      json: () => diffDocument(diff),
      markdown: () => diffMarkdown(diff),
    });
  }

  status(status: Status): void {
    this.report('status', {
      text: () => renderStatus(status, this.palette, this.terminal.width),
      json: () => statusDocument(status),
      markdown: () => statusMarkdown(status),
    });
    const { branch, staleBecause } = status;
    if (staleBecause.length > 0) {
      this.listener.note({ message: `a rebuild of '${branch}' is due`, details: staleBecause });
    }
  }

  family(family: readonly Relative[]): void {
    this.report('status', {
      text: () => renderFamily(family, this.palette),
      json: () => familyDocument(family),
      markdown: () => family.map(statusMarkdown).join('\n'),
    });
  }

  graph(family: readonly Relative[], prefix: string): void {
    const diagram = diagramOf(family, prefix);
    const draw = { dot: renderDot, mermaid: renderMermaid }[this.format];
    this.report('graph', {
      text: () => draw?.(diagram) ?? renderTree(diagram, this.palette),
      json: () => familyDocument(family),
    });
  }

  run(repo: Repository, report: RunReport): void {
    const { outcome, run, failure } = report;
    if (isPublished(report)) for (const problem of omissions(run)) this.problem('warning', problem);
    const closing = (): string =>
      isPublished(report) && !this.quiet ? renderBuilt(run, this.palette) : '';
    this.report(run.action, {
      text: outcome === 'dry-run' ? () => renderForecast(run, this.palette) : closing,
      json: () => runDocument(report),
      markdown: () => runMarkdown(report),
    });
    if (failure) this.problem('error', failure);
    if (run.phase.kind === 'stopped') {
      this.problem(outcome === 'stopped' ? 'stopped' : 'error', describeStop(repo, run, run.phase));
    }
  }

  failure(failure: Fatal): void {
    const severity =
      failure instanceof Refusal || failure instanceof UsageError ? 'error' : 'fatal';
    for (const problem of failure.problems) this.problem(severity, problem);
    if (this.format === 'json' && !(failure instanceof UsageError)) {
      this.addDocument('error', errorDocument(failure.problems));
    }
  }

  finish(): void {
    this.terminal.clearProgress();
    if (this.document) this.terminal.out(printDocument(this.document));
  }

  /** A report that lacks the chosen format is given as text. */
  private report(
    key: string,
    forms: { text: () => string; json: () => Document; markdown?: () => string },
  ): void {
    if (this.format === 'json') {
      this.addDocument(key, forms.json());
      return;
    }
    const markdown = this.format === 'markdown' ? forms.markdown?.() : undefined;
    this.terminal.out(markdown === undefined ? forms.text() : `${markdown}\n`);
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
