// Wiring, signals and the exit code.

import manifest from '../package.json' with { type: 'json' };
import { Arguments } from './cli/arguments.ts';
import { checkCombinations, idleOptions } from './cli/combinations.ts';
import { exitCodeOf, exitCodeOfFailure, exitCodes } from './cli/exit-codes.ts';
import { help } from './cli/help.ts';
import { Output } from './cli/output.ts';
import { Terminal } from './cli/screen/terminal.ts';
import { commandFrom } from './cli/to-command.ts';
import { Connection } from './library/connection.ts';
import { asFatal, fatal, Interrupted } from './problem.ts';

async function main(argv: string[]): Promise<number> {
  const terminal = new Terminal();
  const output = new Output(terminal);
  let code: number;
  try {
    code = await execute(new Arguments(argv), output);
  } catch (error) {
    const failure =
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

async function execute(args: Arguments, output: Output): Promise<number> {
  if (args.has('help', 'version')) {
    output.raw(args.has('help') ? help : `git-reintegrate version ${manifest.version}\n`);
    return exitCodes.done;
  }
  checkCombinations(args);
  output.useOptions(args);
  const connection = await Connection.open(process.cwd(), watchSignals());
  try {
    await output.useRepository(args, connection);
    const command = commandFrom(args, (path) => withoutInterrupts(() => connection.edit(path)));
    for (const problem of idleOptions(args, connection.autorebuilds(command))) {
      output.observer.warn(problem);
    }
    await connection.perform(command, output.observer);
    return exitCodeOf(output.reports, args.has('exit-code'));
  } finally {
    await connection.close();
  }
}

/** Ctrl-C belongs to the editor while it runs. */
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

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      if (controller.signal.aborted) process.exit(exitCodeOfFailure(new Interrupted(signal)));
      controller.abort(signal);
    });
  }
  return controller.signal;
}

void main(process.argv.slice(2)).then((code) => process.exit(code));
