// One fork of the launcher's shell. Each line on its FIFO makes it run the script that we have
// written for it, and report when the program has its files open and when it has ended.
import { closeSync, constants, openSync, writeFileSync, writeSync } from 'node:fs';
import { toBytes } from '../bytes.ts';
import type { Environment, Place } from './place.ts';

/** The shell's exit status; undefined if the worker has died. */
export type JobStatus = number | 'not started' | undefined;

/**
 * A shell makes its jobs in the background deaf to Ctrl-C, with all that they start. In the
 * foreground they hear it, but there is room for only one.
 */
export type Ground = 'background' | 'foreground';

interface Job {
  onStart: () => void;
  onEnd: (status: JobStatus) => void;
}

export class Worker {
  isDismissed = false;
  private jobsFd: number | undefined;
  private pid: Promise<string> | undefined;
  private onForked: (pid: string) => void = () => undefined;
  private job: Job | undefined;

  /** The names of its files start with `stem`. `sendToShell` reaches the shell that forks it. */
  constructor(
    private readonly index: number,
    readonly stem: string,
    private env: Environment,
    private readonly sendToShell: (text: string) => void,
    private readonly ground: Ground,
  ) {}

  get fifos(): string[] {
    return ['jobs', 'in', 'out'].map((name) => `${this.stem}.${name}`);
  }

  /** `redirections` open the program's input as 4 and its output as 5; its errors go to `<stem>.err`. */
  submit(
    { cwd, env, signal }: Place,
    argv: readonly string[],
    redirections: string,
  ): { started: Promise<void>; status: Promise<JobStatus> } {
    const job: Job = { onStart: () => undefined, onEnd: () => undefined };
    const started = new Promise<void>((resolve) => (job.onStart = resolve));
    const stop = (): void => void started.then(() => this.terminate(job));
    const status = new Promise<JobStatus>((resolve) => (job.onEnd = resolve)).finally(() =>
      signal.removeEventListener('abort', stop),
    );
    if (this.isDismissed) return { started, status: Promise.resolve('not started') };

    const [index, words] = [this.index, argv.map(quoted)];
    const script = `${this.changesTo(env)}
if command exec ${redirections} 6>${quoted(this.stem)}.err && cd -P ${quoted(cwd)} && command -v ${words[0] ?? ''} >/dev/null
then echo ${index} start; ${words.join(' ')} <&4 >&5 2>&6 4<&- 5>&- 6>&-; set -- $?
else set --
fi
exec 4<&- 5>&- 6>&-; cd /
`;
    writeFileSync(`${this.stem}.sh`, toBytes(script));
    [this.env, this.job] = [env, job];
    writeSync((this.jobsFd ??= this.fork()), '\n');
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    return { started, status };
  }

  hear(event: string, value: string): void {
    if (event === 'pid') this.onForked(value);
    if (event === 'start') this.job?.onStart();
    if (event === 'end') this.finish(value === '' ? 'not started' : Number(value));
    if (event === 'gone') this.dismiss();
  }

  /** It exits after the job that it has. */
  endJobs(): void {
    if (this.jobsFd !== undefined && !this.isDismissed) closeSync(this.jobsFd);
    this.isDismissed = true;
  }

  dismiss(): void {
    this.endJobs();
    this.finish(undefined);
  }

  private finish(status: JobStatus): void {
    const { job } = this;
    this.job = undefined;
    job?.onEnd(status);
  }

  private fork(): number {
    const [index, name] = [this.index, quoted(this.stem)];
    // Opened both ways, a FIFO does not wait for its other end.
    const fd = openSync(`${this.stem}.jobs`, constants.O_RDWR);
    this.pid = new Promise((resolve) => (this.onForked = resolve));
    const loop =
      `trap 'echo ${index} gone' EXIT; trap : HUP PIPE TERM; exec 4<>${name}.jobs <${name}.jobs 4<&-; ` +
      `while read -r _; do . ${name}.sh; echo ${index} end "$@"; done`;
    this.sendToShell(
      this.ground === 'background'
        ? `(${loop}) & echo ${index} pid $!`
        : `(trap : INT; sh -c 'echo ${index} pid $PPID' </dev/null; ${loop})`,
    );
    return fd;
  }

  /** A shell does not know the id of a program in its foreground. With no `ps`, that runs to its end. */
  private async terminate(job: Job): Promise<void> {
    const parent = await this.pid;
    const { execa } = await import('execa');
    const list = ['-A', '-o', 'pid=', '-o', 'ppid='];
    while (this.job === job) {
      const { stdout, failed } = await execa('ps', list, { reject: false, cleanup: false });
      if (failed) return;
      const [pid] =
        stdout
          .split('\n')
          .map((row) => row.trim().split(/\s+/))
          .find(([, ppid]) => ppid === parent) ?? [];
      if (pid === undefined || this.job !== job) continue;
      try {
        process.kill(Number(pid));
      } catch {
        // It has just ended.
      }
      return;
    }
  }

  /** The commands that turn the worker's environment into this one. */
  private changesTo(env: Environment): string {
    return Object.keys(env === this.env ? {} : { ...this.env, ...env })
      .filter((name) => env[name] !== this.env[name] && isShellVariable(name))
      .map((name) =>
        env[name] === undefined ? `unset ${name};` : `export ${name}=${quoted(env[name])};`,
      )
      .join(' ');
  }
}

/** A shell may drop the others from the environment. */
export function isShellVariable(name: string): boolean {
  return /^[a-z_]\w*$/i.test(name);
}

/** Always in quotes, so that the shell never takes the word for an assignment or a keyword. */
export function quoted(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}
