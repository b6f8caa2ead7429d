// Starts git, and the other programs whose output we read.
import { spawn } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import pLimit from 'p-limit';
import { toText } from '../bytes.ts';
import { errorCode, Failure } from '../problem.ts';
import { lines } from '../wording.ts';
import { temporaryPath } from './folders.ts';
import { checkInterrupt, type Place } from './place.ts';

export interface Exit {
  /** Undefined if a signal ended it, or if it never started. */
  code: number | undefined;
  signal?: string;
  /** Why it never started, as `ENOENT`. */
  startError?: string;
  stderr: Buffer;
}

export interface Program {
  write: (bytes: Buffer) => void;
  /** Closes its input. */
  end: () => void;
  exit: Promise<Exit>;
}

const inTurn = pLimit(16);

export function runProgram(
  place: Place,
  argv: readonly string[],
  input?: Buffer,
): Promise<Exit & { stdout: Buffer }> {
  return inTurn(async () => {
    const chunks: Buffer[] = [];
    const program = startProgram(place, argv, (chunk) => chunks.push(chunk));
    if (input) program.write(input);
    program.end();
    return { ...(await program.exit), stdout: Buffer.concat(chunks) };
  });
}

/** Loading execa would take as long as a rebuild with nothing new, so this uses Node's `spawn`. */
export function startProgram(
  place: Place,
  [name = '', ...words]: readonly string[],
  onOutput: (chunk: Buffer) => void,
): Program {
  checkInterrupt(place);
  const { cwd, env, signal, isShielded } = place;
  const errorFile = openErrorFile();
  const child = spawn(name, words, {
    cwd,
    env,
    stdio: ['pipe', 'pipe', errorFile ?? 'pipe'],
    detached: isShielded === true && process.platform !== 'win32',
  });
  const errors: Buffer[] = [];
  let startError: string | undefined;
  child.on('error', (error) => (startError = errorCode(error)));
  // A program that ends before it has read its input says why by its exit code.
  child.stdin?.on('error', () => undefined);
  child.stdout?.on('data', onOutput);
  child.stderr?.on('data', (chunk: Buffer) => errors.push(chunk));
  const stop = (): void => {
    child.kill();
    for (const pipe of [child.stdout, child.stderr]) pipe?.destroy();
  };
  signal.addEventListener('abort', stop);
  const exit = new Promise<Exit>((resolve) => {
    child.on('close', (code, killer) => {
      signal.removeEventListener('abort', stop);
      resolve({
        code: startError === undefined ? (code ?? undefined) : undefined,
        signal: killer ?? undefined,
        startError,
        stderr: errorFile === undefined ? Buffer.concat(errors) : readAndClose(errorFile),
      });
    });
  });
  return { write: (bytes) => void child.stdin?.write(bytes), end: () => child.stdin?.end(), exit };
}

/** `name` is as the user would type it, such as `git merge`. */
export function programFailed(name: string, { code, signal, startError, stderr }: Exit): Failure {
  const how = startError
    ? `could not be started (${startError})`
    : signal
      ? `was killed by ${signal}`
      : code === 0
        ? 'ended in the middle of its output'
        : 'failed';
  return new Failure({
    message: `'${name}' ${how}`,
    details: lines(toText(stderr.subarray(-4000))),
    hints: ['remove the cause, then try again'],
  });
}

/**
 * A hook prints to git's stderr, and may leave a job behind that goes on doing so. With a file in
 * place of a pipe, that job is neither waited for nor cut off. Undefined if there is no room for one.
 */
function openErrorFile(): number | undefined {
  const path = temporaryPath();
  let fd: number | undefined;
  try {
    fd = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    // This takes a block of the disk now, so that git can still say that the disk is full.
    writeSync(fd, '\n');
    return fd;
  } catch {
    if (fd !== undefined) closeSync(fd);
    return undefined;
  }
}

function readAndClose(fd: number): Buffer {
  const content = Buffer.alloc(fstatSync(fd).size);
  const size = readSync(fd, content, 0, content.length, 0);
  closeSync(fd);
  return content.subarray(Number(content[0] === 0x0a), size);
}
