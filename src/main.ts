// Wiring, signals and the exit code.

import { setTimeout as sleep } from 'node:timers/promises';
import manifest from '../package.json' with { type: 'json' };
import { commandFrom, type CommandLine, readArguments } from './cli/arguments.ts';
import { checkCombinations, idleOptions } from './cli/combinations.ts';
import { exitCodeOf, exitCodeOfFailure, exitCodeOfWorkspace, exitCodes } from './cli/exit-codes.ts';
import { help, helpFor } from './cli/help.ts';
import { Output } from './cli/output.ts';
import { Terminal } from './cli/screen/terminal.ts';
import { WorkspaceOutput } from './cli/workspace-output.ts';
import { Connection } from './library/connection.ts';
import { WorkspaceConnection } from './library/workspace-connection.ts';
import { actionsOf } from './model/command.ts';
import { asFatal, Failure, fatal, Interrupted } from './problem.ts';

async function main(argv: string[]): Promise<number> {
  const terminal = new Terminal();
  const output = new Output(terminal);
  const signal = watchSignals();
  let code: number;
  try {
    code = await execute(readArguments(argv), terminal, output, signal);
  } catch (error) {
    const failure =
      (await asInterrupt(error, signal)) ??
      asFatal(error) ??
      fatal(
        `internal error: ${String(error)}`,
        'this is a bug in git-reintegrate; please report it with the command that you ran',
      );
    output.failure(failure);
    code = exitCodeOfFailure(failure);
  }
  output.finish();
  if (terminal.writeFailure === undefined) return code;
  output.failure(
    fatal(
      `cannot write to stdout (${terminal.writeFailure})`,
      'the work itself was not affected; check the disk or the redirection',
    ),
  );
  return exitCodes.fatal;
}

async function execute(
  args: CommandLine,
  terminal: Terminal,
  output: Output,
  signal: AbortSignal,
): Promise<number> {
  if (args.help ?? args.version) {
    const usage = args.helpWith?.map(helpFor).join('\n') || help;
    output.raw(args.help ? usage : `git-reintegrate version ${manifest.version}\n`);
    return exitCodes.done;
  }
  const command = commandFrom(args, (path) => withoutInterrupts(() => connection.edit(path)));
  checkCombinations(command, args.names);
  output.useOptions(command);
  if (command.workspace !== undefined) {
    for (const problem of idleOptions(command, false)) output.observer.warn(problem);
    const opened = await WorkspaceConnection.open(process.cwd(), signal);
    const shown = await WorkspaceOutput.open(terminal, command, opened);
    const report = await opened.perform(command, shown);
    shown.finish(report);
    return exitCodeOfWorkspace(report, command.exitCode === true);
  }
  const connection: Connection = await Connection.open(process.cwd(), signal);
  let page: Awaited<ReturnType<Connection['pager']>>;
  try {
    // A build shows its progress as it goes.
    const onlyReports = actionsOf(command).every(
      ({ name, effect }) => effect === 'reads' || name === 'fetch',
    );
    page = onlyReports && terminal.outIsTerminal ? await connection.pager() : undefined;
    terminal.mayPage = page !== undefined;
    const whole = await connection.atStop(command);
    await output.useRepository(whole, connection);
    for (const problem of idleOptions(command, connection.autorebuilds(command))) {
      output.observer.warn(problem);
    }
    await connection.perform(whole, output.observer);
    return exitCodeOf(output.reports, command.exitCode === true);
  } finally {
    await connection.close();
    // No lock is held while somebody reads.
    await terminal.release((text) => withoutInterrupts(async () => (await page?.(text)) ?? false));
  }
}

/** Ctrl-C belongs to the editor or the pager while it runs. */
async function withoutInterrupts<T>(task: () => Promise<T>): Promise<T> {
  const listeners = process.listeners('SIGINT');
  const ignore = (): void => undefined;
  process.on('SIGINT', ignore);
  for (const listener of listeners) process.off('SIGINT', listener);
  try {
    return await task();
  } finally {
    for (const listener of listeners) process.on('SIGINT', listener);
    process.off('SIGINT', ignore);
  }
}

/** A signal ends the work at the next safe point. A second one ends it at once, as a crash would. */
function watchSignals(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      // Git passes a signal on to us, so one Ctrl-C comes twice.
      if (performance.now() - firstAt > 1000) {
        process.exit(exitCodeOfFailure(new Interrupted(signal)));
      }
      firstAt = Math.min(firstAt, performance.now());
      controller.abort(signal);
    });
  }
  return controller.signal;
}

/** A signal to the whole process group can kill a git before we hear of it. */
async function asInterrupt(error: unknown, signal: AbortSignal): Promise<Interrupted | undefined> {
  if (!(error instanceof Failure) || error instanceof Interrupted) return undefined;
  await sleep(20);
  return signal.aborted ? new Interrupted(signal.reason) : undefined;
}

void main(process.argv.slice(2)).then((code) => process.exit(code));
