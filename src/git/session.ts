// A git process that stays alive and answers requests in order. Requests may overlap.
// If the process dies, every waiting request fails: none can hang.

import { toBytes, toText } from '../bytes.ts';
import { startProgram } from '../system/program.ts';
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
  send(request: string): void {
    if (this.connection?.alive) this.connection.write(toBytes(request));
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
  /** How much of the buffer has been read. */
  private at = 0;
  private arrived: Buffer[] = [];
  private arrivedLength = 0;
  private failure: Error | undefined;
  private wake = (): void => undefined;

  constructor(
    private readonly git: Git,
    args: readonly string[],
  ) {
    const place = git.placeFor(args, { GIT_FLUSH: '1' });
    const argv = ['git', ...git.commandLine(args)];
    const onOutput = (chunk: Buffer): void => {
      this.arrived.push(chunk);
      this.arrivedLength += chunk.length;
      this.wake();
    };
    const program = startProgram(place, argv, onOutput);
    const ended = program.exit.then((exit) => {
      this.alive = false;
      this.failure = gitFailed(args, exit);
      this.wake();
    });
    // Requests that are made together go in one write.
    const queued: Buffer[] = [];
    const flush = (): void => {
      if (queued.length > 0) program.write(Buffer.concat(queued.splice(0)));
    };
    this.write = (bytes) => {
      if (queued.push(bytes) === 1) queueMicrotask(flush);
    };
    this.close = async () => {
      flush();
      program.end();
      await ended;
    };
  }

  async until(delimiter: string): Promise<string> {
    const byte = delimiter.charCodeAt(0);
    let end = this.buffer.indexOf(byte, this.at);
    while (end < 0) {
      await this.fill(this.buffer.length - this.at + 1);
      end = this.buffer.indexOf(byte, this.at);
    }
    const text = toText(this.buffer, this.at, end);
    this.at = end + 1;
    return text;
  }

  async bytes(length: number): Promise<Buffer> {
    if (this.buffer.length - this.at < length) await this.fill(length);
    return this.buffer.subarray(this.at, (this.at += length));
  }

  async fields(): Promise<string[]> {
    const fields: string[] = [];
    for (let field; (field = await this.until('\0')) !== '';) fields.push(field);
    return fields;
  }

  private async fill(length: number): Promise<void> {
    while (this.buffer.length - this.at + this.arrivedLength < length) {
      this.git.checkInterrupt();
      if (this.failure) throw this.failure;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const parts = [
      ...(this.at < this.buffer.length ? [this.buffer.subarray(this.at)] : []),
      ...this.arrived,
    ];
    this.buffer = (parts.length === 1 && parts[0]) || Buffer.concat(parts);
    this.at = 0;
    this.arrived = [];
    this.arrivedLength = 0;
  }
}
