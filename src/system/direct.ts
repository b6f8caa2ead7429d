// Starts a program straight from Node. Like git, we do not wait for a job that one of its hooks
// leaves in the background: the output goes to files, which such a job may go on writing to.
import { randomBytes } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Options } from 'execa';
import type { Channel, Exit } from './launcher.ts';
import type { Place } from './place.ts';

/** Undefined if there is no such program. */
export async function runDirectly(
  { cwd, env, signal }: Place,
  [program = '', ...words]: readonly string[],
  input: Buffer | undefined,
): Promise<(Exit & { stdout: Buffer }) | undefined> {
  const { execa } = await import('execa');
  if (signal.aborted) return { code: undefined, stdout: Buffer.alloc(0), stderr: Buffer.alloc(0) };
  const [out, err] = [openNameless(), openNameless()];
  try {
    const child = execa(program, words, {
      cwd,
      env,
      extendEnv: false,
      encoding: 'buffer',
      stripFinalNewline: false,
      maxBuffer: 2 ** 31,
      reject: false,
      // execa would clean up by handling the signals of whoever uses the library.
      cleanup: false,
      // Its types know only the first three descriptors.
      ...({ stdout: out ?? 'pipe', stderr: err ?? 'pipe' } as Pick<Options, 'stdout' | 'stderr'>),
      ...(input === undefined ? { stdin: 'ignore' } : { input }),
    });
    const stop = (): void => {
      child.kill();
      for (const pipe of [child.stdout, child.stderr]) pipe?.destroy();
    };
    signal.addEventListener('abort', stop);
    const done = await child;
    signal.removeEventListener('abort', stop);
    if (done.code === 'ENOENT') return undefined;
    return {
      code: done.exitCode,
      signal: done.signal,
      stdout: outputIn(out, done.stdout),
      stderr: outputIn(err, done.stderr),
    };
  } finally {
    for (const fd of [out, err]) if (fd !== undefined) closeSync(fd);
  }
}

/** For a program that answers requests. */
export function openDirectly(
  { cwd, env, signal }: Place,
  [program = '', ...words]: readonly string[],
  onOutput: (chunk: Buffer) => void,
): Channel {
  let stderr = Buffer.alloc(0);
  const started = import('execa').then(({ execa }) => {
    const child = execa(program, words, {
      cwd,
      env,
      extendEnv: false,
      buffer: false,
      reject: false,
      cleanup: false,
      cancelSignal: signal,
    });
    child.stderr.on(
      'data',
      (chunk: Buffer) => (stderr = Buffer.concat([stderr.subarray(-4000), chunk])),
    );
    child.stdout.on('data', onOutput);
    return { child };
  });
  return {
    write: (bytes) => void started.then(({ child }) => child.stdin.write(bytes)),
    end: () => void started.then(({ child }) => child.stdin.end()),
    exit: started
      .then(({ child }) => child)
      .then(({ exitCode: code, signal: name }) => ({ code, signal: name, stderr })),
  };
}

/** Undefined where there is no temporary folder; a pipe must do then. */
function openNameless(): number | undefined {
  const path = join(tmpdir(), `git-reintegrate-${randomBytes(8).toString('hex')}`);
  try {
    const fd = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    return fd;
  } catch {
    return undefined;
  }
}

function outputIn(fd: number | undefined, piped: unknown): Buffer {
  if (fd === undefined) return piped instanceof Uint8Array ? Buffer.from(piped) : Buffer.alloc(0);
  const content = Buffer.alloc(fstatSync(fd).size);
  return content.subarray(0, readSync(fd, content, 0, content.length, 0));
}
