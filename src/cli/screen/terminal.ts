// The two output streams and the progress line. A closed pipe silences output and never stops
// a build halfway.
import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errorCode } from '../../problem.ts';

const stdout = 1;
const stderr = 2;

export class Terminal {
  /** Why stdout could not be written, unless its reader simply left. */
  writeFailure: string | undefined;
  readonly outIsTerminal = isatty(stdout);
  readonly errIsTerminal = isatty(stderr);
  private readonly closed = new Set<number>();
  private progressShown = false;

  /** The columns of stdout, if it is a terminal. */
  get width(): number | undefined {
    return this.outIsTerminal ? process.stdout.columns || 80 : undefined;
  }

  out(text: string | Buffer): void {
    this.clearProgress();
    this.write(stdout, text);
  }

  err(text: string): void {
    this.clearProgress();
    this.write(stderr, text);
  }

  /** Draws a line that the next output replaces. `draw` gets the columns that it may use. */
  progress(draw: (width: number) => string): void {
    if (!this.errIsTerminal || process.env.TERM === 'dumb') return;
    this.write(stderr, `\r${draw((process.stderr.columns || 80) - 1)}\x1b[K`);
    this.progressShown = true;
  }

  clearProgress(): void {
    if (this.progressShown) this.write(stderr, '\r\x1b[K');
    this.progressShown = false;
  }

  // Synchronous writes keep the two streams in order, and are complete when we exit.
  private write(stream: number, text: string | Buffer): void {
    let rest = typeof text === 'string' ? Buffer.from(text) : text;
    while (rest.length > 0 && !this.closed.has(stream)) {
      try {
        rest = rest.subarray(writeSync(stream, rest));
      } catch (error) {
        const code = errorCode(error);
        if (code === 'EAGAIN') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
        else this.closed.add(stream);
        if (stream === stdout && code !== 'EAGAIN' && code !== 'EPIPE') this.writeFailure = code;
      }
    }
  }
}
