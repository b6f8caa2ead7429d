// The launcher's shell. It forks a worker for each job that runs at the same time as others. A
// worker runs one script after another in the foreground, which takes no further fork.
import { spawn } from 'node:child_process';
import { rmdirSync, unlinkSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';

import { toBytes } from '../bytes.ts';
import { listFolder } from './folders.ts';
import type { Environment } from './place.ts';
import { type Ground, quoted, Worker } from './worker.ts';

const workerCount = 16;
// Programs that stay alive must leave some workers for those that end.
const reserved = 4;

export class JobShell {
  readonly ready: Promise<boolean>;
  isReady = false;
  hasEnded = false;
  private readonly workers: Worker[];
  /** The one that was used last comes first, since it has been forked already. */
  private readonly idle: Worker[];
  private readonly waiting: ((worker: Worker) => void)[] = [];
  private readonly keepAlive: (isBusy: boolean) => void;
  private readonly send: (text: string) => void;
  private readonly endInput: () => void;
  private readonly ended: Promise<unknown>;
  private isClosing = false;

  /** `folder` is removed when the shell ends, even if we are killed. */
  constructor(
    readonly folder: string,
    env: Environment,
    ground: Ground,
  ) {
    // Most commands start nothing but this shell, and execa takes longer to load than they to run.
    const child = spawn('sh', [], { cwd: '/', env, stdio: ['pipe', 'pipe', 'ignore'] });
    for (const source of [child, child.stdin]) source.on('error', () => undefined);
    const pipes = [child.stdin, child.stdout].filter((pipe) => pipe instanceof Socket);
    this.send = (text) => void child.stdin.write(toBytes(`${text}\n`));
    this.endInput = () => void child.stdin.end();
    // A program that never closes the library must still be able to end.
    this.keepAlive = (isBusy) => {
      for (const handle of [child, ...pipes]) handle[isBusy ? 'ref' : 'unref']();
    };
    this.workers = Array.from(
      { length: ground === 'background' ? workerCount : 1 },
      (_, index) => new Worker(index, join(folder, String(index)), env, this.send, ground),
    );
    this.idle = [...this.workers];

    let onReady: (isReady: boolean) => void = () => undefined;
    this.ready = new Promise((resolve) => (onReady = resolve));
    let unread = '';
    child.stdout.setEncoding('latin1').on('data', (chunk: string) => {
      const lines = (unread + chunk).split('\n');
      unread = lines.pop() ?? '';
      for (const [index, event = '', value = ''] of lines.map((line) => line.split(' '))) {
        if (index === 'ready') onReady((this.isReady = true));
        else this.workers[Number(index)]?.hear(event, value);
      }
    });
    const dismiss = (): void => {
      this.hasEnded = true;
      for (const worker of this.workers) worker.dismiss();
    };
    child.once('exit', dismiss);
    this.ended = new Promise((resolve) => child.once('close', resolve)).then(() => {
      dismiss();
      onReady(false);
      this.removeFolder();
    });
    // A signal to the whole process group is for the jobs, and for us.
    const onInterrupt = ground === 'background' ? "''" : ':';
    this.send(`trap ${onInterrupt} INT; trap : HUP PIPE TERM; set -- ${quoted(folder)}`);
    this.send(`trap 'rm -rf "$1"' EXIT`);
    const fifos = this.workers.flatMap((worker) => worker.fifos.map(quoted));
    this.send(`mkfifo ${fifos.join(' ')} && echo ready || exit`);
  }

  /** For a program that ends by itself. */
  async hire(): Promise<Worker> {
    this.keepAlive(true);
    return this.idle.shift() ?? new Promise((resolve) => this.waiting.push(resolve));
  }

  /** For a program that stays alive. */
  hireForLong(): Worker | undefined {
    if (!this.isReady || this.idle.length <= reserved) return undefined;
    const index = this.idle.findIndex((worker) => !worker.isDismissed);
    if (index < 0) return undefined;
    this.keepAlive(true);
    return this.idle.splice(index, 1)[0];
  }

  release(worker: Worker): void {
    const next = this.waiting.shift();
    if (next) next(worker);
    else this.idle[worker.isDismissed ? 'push' : 'unshift'](worker);
    if (this.idle.length === this.workers.length && !this.isClosing) this.keepAlive(false);
  }

  async close(): Promise<void> {
    if (this.hasEnded) return;
    this.isClosing = true;
    this.keepAlive(true);
    for (const worker of this.workers) worker.endJobs();
    this.send('wait; trap - EXIT');
    this.endInput();
    await this.ended;
  }

  private removeFolder(): void {
    try {
      for (const name of listFolder(this.folder)) unlinkSync(join(this.folder, name));
      rmdirSync(this.folder);
    } catch {
      // The shell has done it, or a job has yet to end.
    }
  }
}
