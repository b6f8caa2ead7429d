// Starts short-lived programs from one shell that stays alive. Forking Node costs several times
// what a small git command does; forking a shell costs next to nothing.
//
// A program's input and output go through files or, for one that answers requests, through a pair
// of FIFOs. Where any of that cannot be had, the methods return undefined and the caller starts the
// program itself.
import {
  closeSync,
  constants,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { Socket } from 'node:net';
import { constants as system, tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorCode } from '../problem.ts';
import { JobShell } from './job-shell.ts';
import type { Place } from './place.ts';
import { type Ground, isShellVariable, type JobStatus, quoted } from './worker.ts';

export interface Exit {
  /** Undefined if a signal ended it. */
  code: number | undefined;
  signal?: string;
  stderr: Buffer;
}

/** A program that is running. */
export interface Channel {
  write: (bytes: Buffer) => void;
  /** Closes its input. */
  end: () => void;
  exit: Promise<Exit>;
}

export class Launcher {
  private shell: JobShell | undefined;
  private isBroken = process.platform === 'win32';
  private readonly channels = new Set<Channel>();

  /** In the foreground it is fit for the user's own programs. */
  constructor(readonly ground: Ground = 'background') {}

  async run(
    place: Place,
    argv: readonly string[],
    input?: Buffer,
  ): Promise<(Exit & { stdout: Buffer }) | undefined> {
    const shell = this.shellFor(place, argv);
    if (!shell || !(await shell.ready)) return undefined;
    const worker = await shell.hire();
    const { stem } = worker;
    try {
      if (input) writeFileSync(`${stem}.stdin`, input);
      const source = input ? `${quoted(stem)}.stdin` : '/dev/null';
      const status = await worker.submit(place, argv, `4<${source} 5>${quoted(stem)}.stdout`)
        .status;
      return status === 'not started'
        ? undefined
        : { ...exitOf(status, stem), stdout: take(`${stem}.stdout`) };
    } finally {
      // What such a program has left running may go on writing to its files.
      for (const end of this.ground === 'foreground' ? ['stdout', 'err'] : []) {
        rmSync(`${stem}.${end}`, { force: true });
      }
      shell.release(worker);
    }
  }

  open(
    place: Place,
    argv: readonly string[],
    onOutput: (chunk: Buffer) => void,
  ): Channel | undefined {
    const shell = this.shellFor(place, argv);
    const worker = shell?.hireForLong();
    if (!shell || !worker) return undefined;
    const { stem } = worker;

    // Opened both ways, a FIFO does not wait for its other end.
    const [inFd, outFd] = ['in', 'out'].map((end) =>
      openSync(`${stem}.${end}`, constants.O_RDWR | constants.O_NONBLOCK),
    ) as [number, number];
    const input = new Socket({ fd: inFd, readable: false });
    const output = new Socket({ fd: outFd, writable: false }).on('data', onOutput);
    for (const socket of [input, output]) socket.on('error', () => undefined);
    const name = quoted(stem);
    const { started, status } = worker.submit(
      place,
      argv,
      `4<>${name}.in 4<${name}.in 5<>${name}.out 5>${name}.out`,
    );

    const exit = status.then((code) => {
      drain(outFd, onOutput);
      for (const socket of [input, output]) socket.destroy();
      // What it left unread must not reach the next program.
      if (!isUnused(`${stem}.in`)) worker.endJobs();
      const exit = exitOf(code, stem);
      shell.release(worker);
      return exit;
    });
    const channel: Channel = {
      write: (bytes) => {
        if (!input.destroyed) input.write(bytes);
      },
      // Before the program has the FIFO open, closing it would lose what is in it.
      end: () =>
        void started.then(
          () => input.destroyed || input.write(Buffer.alloc(0), () => input.destroy()),
        ),
      exit,
    };
    this.channels.add(channel);
    void exit.then(() => this.channels.delete(channel));
    return channel;
  }

  async close(): Promise<void> {
    const { shell } = this;
    this.shell = undefined;
    // After a failure, work that ran beside it may have left a program waiting for requests.
    for (const channel of this.channels) channel.end();
    await shell?.close();
  }

  private shellFor({ env }: Place, argv: readonly string[]): JobShell | undefined {
    if (this.isBroken || argv.some((word) => word.includes('\0'))) return undefined;
    if (this.ground === 'foreground' && !Object.keys(env).every(isShellVariable)) return undefined;
    if (this.shell?.hasEnded || (this.shell && !existsSync(this.shell.folder))) void this.close();
    if (this.shell) return this.shell;
    try {
      const shell = new JobShell(mkdtempSync(join(tmpdir(), 'git-reintegrate-')), env, this.ground);
      void shell.ready.then((isReady) => (this.isBroken = !isReady));
      return (this.shell = shell);
    } catch {
      this.isBroken = true;
      return undefined;
    }
  }
}

/** A shell reports a signal as 128 and its number. Git's own codes are 128, 129 and 255. */
function exitOf(status: JobStatus, stem: string): Exit {
  const stderr = status === 'not started' ? Buffer.alloc(0) : take(`${stem}.err`);
  if (typeof status !== 'number') return { code: undefined, stderr };
  const [signal] =
    Object.entries(system.signals).find(([, number]) => status > 129 && number === status - 128) ??
    [];
  return signal ? { code: undefined, signal, stderr } : { code: status, stderr };
}

function take(path: string): Buffer {
  return existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
}

function drain(fd: number, onOutput: (chunk: Buffer) => void): void {
  try {
    for (let chunk = Buffer.allocUnsafe(65_536), size; (size = readSync(fd, chunk)) > 0;) {
      onOutput(Buffer.from(chunk.subarray(0, size)));
    }
  } catch (error) {
    if (errorCode(error) !== 'EAGAIN') throw error;
  }
}

/** A FIFO that nobody has open is empty. */
function isUnused(path: string): boolean {
  try {
    closeSync(openSync(path, constants.O_WRONLY | constants.O_NONBLOCK));
    return false;
  } catch (error) {
    return errorCode(error) === 'ENXIO';
  }
}
