// Sends results to stdout in the chosen format, and everything else to stderr.
import type { Connection, Observer } from '../library/connection.ts';
import { DocumentBuilder } from '../library/documents.ts';
import { type Command, reviewCommand } from '../model/command.ts';
import { describeOwnLines } from '../model/conflict.ts';
import type { Notice, Report } from '../model/report.ts';
import { isPublished, type RunReport, stopOf } from '../model/run.ts';
import type { Status } from '../model/status.ts';
import { advice, type Fatal, type Problem, Refusal, UsageError } from '../problem.ts';
import { spelled, worded } from '../words/hints.ts';
import { clashesDot, clashesMermaid } from './graph/conflicts.ts';
import { diagramOf } from './graph/diagram.ts';
import { renderDot, renderMermaid } from './graph/formats.ts';
import { renderPage } from './html/page.ts';
import { clashesMarkdown } from './markdown/conflicts.ts';
import { newsMarkdown } from './markdown/news.ts';
import { diffMarkdown, runMarkdown, statusMarkdown } from './markdown/reports.ts';
import { writeJson } from './screen/json.ts';
import { basicPalette, choosePalettes } from './screen/palette.ts';
import { fit, joinLines, plain } from './screen/plain-text.ts';
import type { Terminal } from './screen/terminal.ts';
import { renderClashes } from './text/conflicts.ts';
import { renderFamily, renderTree } from './text/family.ts';
import { renderFixups } from './text/fixups.ts';
import { renderDiff, renderLog } from './text/history.ts';
import { renderNews, renderTopics } from './text/news.ts';
import { renderProblem, type Severity } from './text/problem.ts';
import { renderResolutions, renderWhy } from './text/review.ts';
import { omissions, renderBuilt, renderForecast } from './text/run.ts';
import { renderShortStatus } from './text/short-status.ts';
import { describeStop } from './text/stop.ts';
import { renderStatus } from './text/status.ts';
import {
  renderBuildStart,
  renderProgress,
  renderReplays,
  renderRuleUses,
  renderStep,
} from './text/steps.ts';

export class Output {
  readonly reports: Report[] = [];
  private command: Command = {};
  private palette = basicPalette(false);
  private errPalette = this.palette;
  private folders = { start: '', top: '' };
  private readonly document = new DocumentBuilder();

  constructor(private readonly terminal: Terminal) {}

  readonly observer: Observer = {
    report: (report) => {
      this.reports.push(report);
      if (this.format === 'json') this.document.add(report);
      this.show(report);
    },
    warn: (problem) => this.once('warning', problem),
    note: (problem) => {
      if (!this.command.quiet) this.once('note', problem);
    },
    relay: (line) => this.terminal.err(`${plain(line)}\n`),
    explain: (text) => {
      if (this.command.verbose) this.terminal.err(`${this.errPalette.dim(plain(text))}\n`);
    },
    buildStarted: (build) =>
      this.chatter(renderBuildStart(build, this.palette, this.command.rewind)),
    stepStarted: (build, index) => {
      if (!this.command.quiet) {
        this.terminal.progress((width) => renderProgress(build, index, width));
      }
    },
    testing: (subject, log) => {
      if (!this.command.quiet) {
        this.terminal.progress((width) => fit(plain(`testing ${subject}: ${log}`), width));
      }
    },
    tested: (subject, verdict, log) => {
      const paint = verdict.startsWith('failed') ? this.palette.bad : this.palette.good;
      this.chatter(
        `Test of ${plain(subject)}: ${paint(verdict)}${log ? ` (${plain(log)})` : ''}\n`,
      );
    },
    stepEnded: (build, index, result) =>
      this.chatter(
        renderStep(build, index, result, this.palette) +
          renderReplays(result, this.palette, this.command.verbose === true) +
          renderRuleUses(result, this.palette),
      ),
  };

  useOptions(command: Command): void {
    this.command = command;
  }

  private get format(): string {
    return this.command.format ?? 'text';
  }

  async useRepository(command: Command, connection: Connection): Promise<void> {
    [this.command, this.folders] = [command, connection.folders];
    const { out, err } = await choosePalettes(command.color, connection, this.terminal);
    [this.palette, this.errPalette] = [out, err];
  }

  raw(content: string | Buffer): void {
    this.terminal.out(content);
  }

  failure(failure: Fatal): void {
    const severity =
      failure instanceof Refusal || failure instanceof UsageError ? 'error' : 'fatal';
    for (const problem of failure.problems) this.problem(severity, problem);
    if (!(failure instanceof UsageError)) {
      this.document.addPart('error', {
        outcome: 'error',
        errors: failure.problems.map((each) => worded(each, this.command)),
      });
    }
  }

  finish(): void {
    this.terminal.clearProgress();
    const document = this.format === 'json' && this.document.build();
    if (document) writeJson(document, (text) => this.terminal.out(text));
  }

  private show(report: Report): void {
    const { palette } = this;
    const { width } = this.terminal;
    switch (report.kind) {
      case 'notice':
        return this.notice(report.notice);
      case 'sheet':
        return this.terminal.report(report.bytes);
      case 'list':
        return this.print(() => joinLines(report.names.map(plain)));
      case 'fixups':
        return this.print(() => renderFixups(report.list, palette));
      case 'resolutions':
        return this.print(() => renderResolutions(report.list, palette));
      case 'why':
        return this.print(() => renderWhy(report.why, palette));
      case 'log':
        return this.print(() => renderLog(report.log, palette));
      case 'diff':
        return this.print(
          () => renderDiff(report.diff, palette, width),
          () => diffMarkdown(report.diff),
        );
      case 'status':
        this.print(
          () => this.statusText(report.status),
          () => anyStatusMarkdown(report.status),
        );
        return this.verdict(report.status);
      case 'family': {
        const { short, topic, since } = this.command;
        const each = (): string => report.family.map((it) => this.statusText(it)).join('\n');
        this.print(
          (short ?? topic ?? since) ? each : () => renderFamily(report.family, palette),
          () => report.family.map(anyStatusMarkdown).join('\n'),
        );
        if (this.command.exitCode) for (const status of report.family) this.verdict(status);
        return;
      }
      case 'graph': {
        const diagram = diagramOf(report.family);
        const draw = { dot: renderDot, mermaid: renderMermaid }[this.format];
        this.print(() => draw?.(diagram) ?? renderTree(diagram, palette));
        return;
      }
      case 'conflicts': {
        const { forecast } = report;
        const draw = { dot: clashesDot, mermaid: clashesMermaid }[this.format];
        this.print(
          () => draw?.(forecast) ?? renderClashes(forecast, palette, width),
          () => clashesMarkdown(forecast),
        );
        return;
      }
      // Its notices have said it all.
      case 'proposal':
        return;
      case 'page':
        return this.raw(renderPage(report.page));
      case 'run':
        return this.run(report.report);
    }
  }

  private statusText(status: Status): string {
    const { command, palette } = this;
    const { width } = this.terminal;
    if (command.short) {
      const next = status.next && spelled(status.next, command);
      return renderShortStatus(status, next, palette, width);
    }
    if (status.since) return renderNews(status, palette, width);
    if (!command.topic) return renderStatus(status, palette, width);
    return (
      (command.all ? `${palette.bold(plain(status.branch))}:\n` : '') +
      renderTopics(status, palette, width)
    );
  }

  private notice(notice: Notice): void {
    const { message, details = [] } = worded(notice, this.command);
    const text = joinLines([plain(message), ...details.map((detail) => `    ${plain(detail)}`)]);
    if (this.format === 'text') this.chatter(text);
    else if (!this.command.quiet) this.terminal.err(text);
  }

  /** A gate that fails says why, however quiet it was asked to be. */
  private verdict({ branch, staleBecause, blockedBecause }: Status): void {
    const { exitCode, quiet, short } = this.command;
    const isSaid = short && this.format === 'text';
    const problems = [
      { message: `a rebuild of '${branch}' is due`, details: staleBecause },
      { message: `'${branch}' is not fit to release`, details: blockedBecause },
    ];
    for (const problem of problems.filter(({ details }) => details.length > 0)) {
      if (exitCode || !(quiet ?? isSaid)) this.problem('note', problem);
    }
  }

  private run(report: RunReport): void {
    const { outcome, run, failure } = report;
    if (isPublished(report)) for (const problem of omissions(run)) this.problem('warning', problem);
    for (const use of report.firstUses ?? []) {
      const hints = [advice`to review it, run: ${reviewCommand(use.sheet, use.topic)}`];
      this.observer.note({ message: describeOwnLines(use), hints });
    }
    const closing = (): string =>
      isPublished(report) && !this.command.quiet ? renderBuilt(run, this.palette) : '';
    this.print(outcome === 'dry-run' ? () => renderForecast(run, this.palette) : closing, () =>
      runMarkdown(report),
    );
    if (failure) this.problem('error', failure);
    const stop = stopOf(run);
    if (stop) {
      this.problem(
        outcome === 'stopped' ? 'stopped' : 'error',
        describeStop(this.folders, run, stop),
      );
    }
  }

  /** A report that lacks the chosen format is given as text. JSON and the page wait for the end. */
  private print(text: () => string, markdown?: () => string): void {
    if (this.format === 'json' || this.format === 'html') return;
    this.terminal.report(this.format === 'markdown' && markdown ? `${markdown()}\n` : text());
  }

  private chatter(text: string): void {
    if (this.format === 'text' && !this.command.quiet) this.terminal.out(text);
  }

  private problem(severity: Severity, problem: Problem): void {
    this.terminal.err(renderProblem(severity, worded(problem, this.command), this.errPalette));
  }

  private once(type: 'warning' | 'note', problem: Problem): void {
    if (this.document.hear(type, worded(problem, this.command))) this.problem(type, problem);
  }
}

function anyStatusMarkdown(status: Status): string {
  return status.since ? newsMarkdown(status) : statusMarkdown(status);
}
