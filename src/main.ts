// Wiring, signals and the exit code.
import { setMaxListeners } from 'node:events';
import manifest from '../package.json' with { type: 'json' };
import { Arguments } from './cli/arguments.ts';
import { checkCombinations } from './cli/combinations.ts';
import { dispatch } from './cli/dispatch.ts';
import { exitCodeOfFailure, exitCodes } from './cli/exit-codes.ts';
import { help } from './cli/help.ts';
import { Output } from './cli/output.ts';
import { Terminal } from './cli/screen/terminal.ts';
import { closeRepository, openRepository } from './git/repository.ts';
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
  const repo = await openRepository(process.cwd(), watchSignals());
  try {
    await output.useColors(args, repo);
    return await dispatch(repo, args, output);
  } finally {
    await closeRepository(repo);
  }
}

/** A signal ends the work at the next safe point. A second one ends it at once, as a crash would. */
function watchSignals(): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      if (controller.signal.aborted) process.exit(exitCodeOfFailure(new Interrupted(signal)));
      controller.abort(signal);
    });
  }
  return controller.signal;
}

void main(process.argv.slice(2)).then((code) => process.exit(code));
