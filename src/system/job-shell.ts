// The launcher's shell. It runs each job in the background, and reports a line when the job has
// started and another when it has ended.
import { rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { execa } from 'execa';
import { toBytes } from '../bytes.ts';
import type { Environment, Place } from './place.ts';

interface Job {
  onStart: (pid: number) => void;
  onEnd: (status: number | undefined) => void;
}

/** The status of a job whose program, or folder, is not there. */
export const notFound = 127;

export class JobShell {
  readonly ready: Promise<boolean>;
  isReady = false;
  hasEnded = false;
  private readonly jobs = new Map<string, Job>();
  private readonly send: (text: string) => void;
  private readonly keepAlive: (isBusy: boolean) => void;
  private readonly endInput: () => void;
  private readonly ended: Promise<unknown>;
  private serial = 0;
  private isClosing = false;

  /** `folder` is removed when the shell ends, even if we are killed. `fifos` are made in it. */
  constructor(
    readonly folder: string,
    private readonly env: Environment,
    fifos: readonly string[],
  ) {
    const child = execa('sh', [], {
      cwd: '/',
      env,
      extendEnv: false,
      stderr: 'ignore',
      buffer: false,
      reject: false,
      cleanup: false,
    });
    const pipes = [child.stdin, child.stdout].filter((pipe) => pipe instanceof Socket);
    this.send = (text) => void child.stdin.write(toBytes(`${text}\n`));
    this.endInput = () => void child.stdin.end();
    // A program that never closes the library must still be able to end.
    this.keepAlive = (isBusy) => {
      for (const handle of [child, ...pipes]) handle[isBusy ? 'ref' : 'unref']();
    };

    let onReady: (isReady: boolean) => void = () => undefined;
    this.ready = new Promise((resolve) => (onReady = resolve));
    createInterface({ input: child.stdout }).on('line', (line) => {
      if (line === 'ready') onReady((this.isReady = true));
      else this.hear(line);
    });
    this.ended = child.then(() => {
      this.hasEnded = true;
      onReady(false);
      for (const job of this.jobs.values()) job.onEnd(undefined);
      rmSync(folder, { recursive: true, force: true });
    });
    // A signal to the whole process group is for the jobs, and for us.
    this.send(`trap '' HUP INT PIPE TERM; set -- ${quoted(folder)}; trap 'rm -rf "$1"' EXIT`);
    this.send(`mkfifo ${fifos.map(quoted).join(' ')} && echo ready || exit`);
  }

  /**
   * `redirections` open the program's input as 4 and its output as 5; its errors go to `<stem>.err`.
   * The status is undefined if the shell has died.
   */
  submit(
    { cwd, env, signal }: Place,
    argv: readonly string[],
    stem: string,
    redirections: string,
  ): { started: Promise<unknown>; status: Promise<number | undefined> } {
    const id = String(++this.serial);
    const job: Job = { onStart: () => undefined, onEnd: () => undefined };
    const started = new Promise<number>((resolve) => (job.onStart = resolve));
    const stop = (): void => void started.then((pid) => this.jobs.has(id) && terminate(pid));
    const status = new Promise<number | undefined>((resolve) => (job.onEnd = resolve)).finally(() =>
      signal.removeEventListener('abort', stop),
    );
    if (this.hasEnded) job.onEnd(undefined);
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    this.jobs.set(id, job);
    this.keepAlive(true);

    const program = `trap - HUP PIPE TERM; ${this.changesTo(env)} cd -P ${quoted(cwd)} || exit ${notFound}; exec ${argv.map(quoted).join(' ')}`;
    this.send(
      `(trap 'echo ${id} end $?' EXIT; command exec ${redirections} || exit 255; ` +
        `(${program}) <&4 >&5 2>${quoted(stem)}.err 4<&- 5>&- & exec 4<&- 5>&-; echo ${id} start $!; wait $!) &`,
    );
    return { started, status };
  }

  async close(): Promise<void> {
    if (this.hasEnded) return;
    this.isClosing = true;
    this.keepAlive(true);
    this.send('wait; trap - EXIT');
    this.endInput();
    await this.ended;
  }

  private hear(line: string): void {
    const [id = '', event, value] = line.split(' ');
    const job = this.jobs.get(id);
    if (event === 'start') job?.onStart(Number(value));
    if (event !== 'end' || !this.jobs.delete(id)) return;
    job?.onEnd(Number(value));
    if (this.jobs.size > 0 || this.isClosing) return;
    // The shell remembers each job until it is waited for.
    this.send('wait');
    this.keepAlive(false);
  }

  /** The commands that turn the shell's environment into this one. */
  private changesTo(env: Environment): string {
    return Object.keys({ ...this.env, ...env })
      .filter((name) => env[name] !== this.env[name] && /^[a-z_]\w*$/i.test(name))
      .map((name) =>
        env[name] === undefined ? `unset ${name};` : `export ${name}=${quoted(env[name])};`,
      )
      .join(' ');
  }
}

export function quoted(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

function terminate(pid: number): void {
  try {
    process.kill(pid);
  } catch {
    // It has just ended.
  }
}
