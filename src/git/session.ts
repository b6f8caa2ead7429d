// A git process that stays alive and answers requests in order. Requests may overlap.
// If the process dies, every waiting request fails: none can hang.
import { execa } from 'execa';
import { toBytes, toText } from '../bytes.ts';
import type { Channel } from '../system/launcher.ts';
import type { Place } from '../system/place.ts';
import { type Git, gitFailed } from './process.ts';

export interface Reader {
  /** Text up to the delimiter, which is consumed. */
  until(delimiter: '\n' | '\0'): Promise<string>;
  bytes(length: number): Promise<Buffer>;
  /** NUL-terminated fields, up to an empty one. */
  fields(): Promise<string[]>;
}

export class Session {
  private connection: Connection | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly git: Git,
    private readonly args: readonly string[],
  ) {}

  /** Starts the process, unless it is running. `ask` does this too. */
  start(): Connection {
    this.git.checkInterrupt();
    if (!this.connection?.alive) this.connection = new Connection(this.git, this.args);
    return this.connection;
  }

  ask<T>(request: string | Buffer, read: (reader: Reader) => Promise<T>): Promise<T> {
    const connection = this.start();
    connection.write(toBytes(request));
    const answer = this.turn.then(() => read(connection));
    this.turn = answer.catch(() => undefined);
    return answer;
  }

  /** Writes to the running process, if there is one. A later `ask` reads past the answer. */
  send(request: string): boolean {
    if (!this.connection?.alive) return false;
    this.connection.write(toBytes(request));
    return true;
  }

  async close(): Promise<void> {
    await this.connection?.close();
    this.connection = undefined;
  }
}

class Connection implements Reader {
  alive = true;
  readonly write: (bytes: Buffer) => void;
  readonly close: () => Promise<void>;
  private buffer: Buffer = Buffer.alloc(0);
  private arrived: Buffer[] = [];
  private arrivedLength = 0;
  private failure: Error | undefined;
  private wake = (): void => undefined;

  constructor(
    private readonly git: Git,
    args: readonly string[],
  ) {
    const place = { ...git.place, env: { ...git.place.env, GIT_FLUSH: '1' } };
    const argv = ['git', ...git.commandLine(args)];
    const onOutput = (chunk: Buffer): void => {
      this.arrived.push(chunk);
      this.arrivedLength += chunk.length;
      this.wake();
    };
    const channel =
      git.launcherFor(args)?.open(place, argv, onOutput) ?? openDirectly(place, argv, onOutput);
    const ended = channel.exit.then(({ stderr, signal }) => {
      this.alive = false;
      this.failure = gitFailed(args, toText(stderr.subarray(-4000)), signal);
      this.wake();
    });
    this.write = channel.write;
    this.close = async () => {
      channel.end();
      await ended;
    };
  }

  async until(delimiter: string): Promise<string> {
    let end = this.buffer.indexOf(delimiter);
    while (end < 0) {
      await this.fill(this.buffer.length + 1);
      end = this.buffer.indexOf(delimiter);
    }
    return toText(this.take(end + 1).subarray(0, end));
  }

  async bytes(length: number): Promise<Buffer> {
    if (this.buffer.length < length) await this.fill(length);
    return this.take(length);
  }

  async fields(): Promise<string[]> {
    const fields: string[] = [];
    for (let field; (field = await this.until('\0')) !== '';) fields.push(field);
    return fields;
  }

  private take(length: number): Buffer {
    const taken = this.buffer.subarray(0, length);
    this.buffer = this.buffer.subarray(length);
    return taken;
  }

  private async fill(length: number): Promise<void> {
    while (this.buffer.length + this.arrivedLength < length) {
      this.git.checkInterrupt();
      if (this.failure) throw this.failure;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    this.buffer = Buffer.concat([this.buffer, ...this.arrived]);
    this.arrived = [];
    this.arrivedLength = 0;
  }
}

function openDirectly(
  { cwd, env, signal }: Place,
  [program = '', ...words]: readonly string[],
  onOutput: (chunk: Buffer) => void,
): Channel {
  const child = execa(program, words, {
    cwd,
    env,
    extendEnv: false,
    buffer: false,
    reject: false,
    cleanup: false,
    cancelSignal: signal,
  });
  let stderr = Buffer.alloc(0);
  child.stderr.on(
    'data',
    (chunk: Buffer) => (stderr = Buffer.concat([stderr.subarray(-4000), chunk])),
  );
  child.stdout.on('data', onOutput);
  return {
    write: (bytes) => void child.stdin.write(bytes),
    end: () => void child.stdin.end(),
    exit: child.then(({ exitCode: code, signal: name }) => ({ code, signal: name, stderr })),
  };
}
