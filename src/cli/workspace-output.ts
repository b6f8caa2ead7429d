// Shows a command on a workspace. Each repository's messages come together, when it has ended.
import type { WorkspaceConnection } from '../library/workspace-connection.ts';
import { workspaceDocument } from '../library/workspace-document.ts';
import { type Command, reviewCommand } from '../model/command.ts';
import { describeOwnLines } from '../model/conflict.ts';
import { type Listener, silence } from '../model/listener.ts';
import { isPublished, stopOf } from '../model/run.ts';
import { describeStep } from '../model/step.ts';
import {
  type RepositoryResult,
  runIn,
  type WorkspaceListener,
  type WorkspaceReport,
} from '../model/workspace.ts';
import { advice, type Problem } from '../problem.ts';
import { quote } from '../wording.ts';
import { worded } from '../words/hints.ts';
import { workspaceMarkdown } from './markdown/workspace.ts';
import { resultWord } from './phrases/workspace.ts';
import { writeJson } from './screen/json.ts';
import { choosePalettes, type Palettes } from './screen/palette.ts';
import { fit, plain } from './screen/plain-text.ts';
import type { Terminal } from './screen/terminal.ts';
import { renderProblem, type Severity } from './text/problem.ts';
import { omissions } from './text/run.ts';
import { describeStop } from './text/stop.ts';
import { renderWorkspace } from './text/workspace.ts';

export class WorkspaceOutput implements WorkspaceListener {
  /** What is being done in each folder. */
  private readonly doing = new Map<string, string>();

  private constructor(
    private readonly terminal: Terminal,
    private readonly command: Command,
    private readonly palettes: Palettes,
  ) {}

  static async open(
    terminal: Terminal,
    command: Command,
    connection: WorkspaceConnection,
  ): Promise<WorkspaceOutput> {
    return new WorkspaceOutput(
      terminal,
      command,
      await choosePalettes(command.color, connection, terminal),
    );
  }

  started(folder: string): Listener {
    const { terminal, command } = this;
    const say = (line: string): void => terminal.err(`${plain(`${folder}: ${line}`)}\n`);
    this.draw(folder, (command.fetch ?? command.locked) ? 'fetching' : 'reading');
    return {
      ...silence,
      relay: say,
      explain: command.verbose ? say : () => undefined,
      stepStarted: ({ steps }, index) => {
        const step = steps[index];
        if (step) this.draw(folder, `[${index + 1}/${steps.length}] ${describeStep(step)}`);
      },
      testing: (subject) => this.draw(folder, `testing ${subject}`),
    };
  }

  ended(result: RepositoryResult, done: number, total: number): void {
    const { terminal, command } = this;
    if (
      !command.quiet &&
      !terminal.errIsTerminal &&
      (command.fetch ?? command.rebuild ?? command.push)
    ) {
      terminal.err(`[${done}/${total}] ${plain(result.folder)}: ${resultWord(result)}\n`);
    }
    for (const [severity, problem] of problemsOf(result)) {
      if (severity === 'note' && command.quiet) continue;
      const placed = { ...problem, message: `in '${result.folder}': ${problem.message}` };
      terminal.err(renderProblem(severity, worded(placed, command), this.palettes.err));
    }
    this.draw(result.folder, undefined);
  }

  finish(report: WorkspaceReport): void {
    const { terminal, command } = this;
    terminal.clearProgress();
    if (command.format === 'json') {
      writeJson(workspaceDocument(report, command), (text) => terminal.out(text));
    } else if (command.format === 'markdown') terminal.out(workspaceMarkdown(report));
    else if (!command.quiet || (command.status ?? command.diff ?? command.dryRun)) {
      terminal.out(
        renderWorkspace(report, this.palettes.out, terminal.width, command.verbose === true),
      );
    }
  }

  private draw(folder: string, what: string | undefined): void {
    if (what === undefined) this.doing.delete(folder);
    else this.doing.set(folder, what);
    if (this.command.quiet) return;
    const line = [...this.doing].map((pair) => pair.join(': ')).join(' | ');
    this.terminal.progress((width) => fit(plain(line), width));
  }
}

function problemsOf(result: RepositoryResult): [Severity, Problem][] {
  const { path, notes, warnings, errors } = result;
  const report = runIn(result);
  const stop = report && stopOf(report.run);
  const all = (severity: Severity, problems: readonly Problem[]): [Severity, Problem][] =>
    problems.map((problem) => [severity, problem]);
  const toReview = (report?.firstUses ?? []).map((use) => ({
    message: describeOwnLines(use),
    hints: [
      advice`to review it, run: ${{ ...reviewCommand(use.sheet, use.topic), inFolder: path }}`,
    ],
  }));
  const stopped = stop && describeStop({ start: '/', top: '/' }, report.run, stop);
  const isThere = report?.outcome === 'stopped';
  const go = isThere && path !== '.' ? [`go there with: cd ${quote(path)}`] : [];
  return [
    ...all('note', [...notes, ...toReview]),
    ...all('warning', [
      ...warnings,
      ...(report && isPublished(report) ? omissions(report.run) : []),
    ]),
    ...all('error', [report?.failure ?? []].flat()),
    ...all(
      isThere ? 'stopped' : 'error',
      stopped ? [{ ...stopped, hints: [...go, ...(stopped.hints ?? [])] }] : [],
    ),
    ...all('error', errors),
  ];
}
