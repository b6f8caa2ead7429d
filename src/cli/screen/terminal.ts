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
  /** `git --paginate` has put its pager between us and the terminal. */
  readonly isPaged = process.env.GIT_PAGER_IN_USE === 'true';
  readonly errIsTerminal = isatty(stderr);
  private readonly closed = new Set<number>();
  private progressShown = false;
  /** Whether a report that is longer than the screen waits for a pager. */
  mayPage = false;
  /** From such a report on, what was to be written to each stream. */
  private held: Record<number, Buffer[]> | undefined;

  /** The columns of stdout, if it is a terminal. */
  get width(): number | undefined {
    return this.outIsTerminal ? process.stdout.columns || 80 : undefined;
  }

  out(text: string | Buffer): void {
    this.clearProgress();
    this.write(stdout, text);
  }

  report(text: string | Buffer): void {
    const isLong = (): boolean => text.toString().split('\n').length > (process.stdout.rows || 24);
    if (this.mayPage && !this.held && isLong()) {
      this.clearProgress();
      this.held = { [stdout]: [], [stderr]: [] };
    }
    this.out(text);
  }

  /** Gives what was held back to `page`, which says whether it has shown it. Messages follow. */
  async release(page: (text: Buffer) => Promise<boolean>): Promise<void> {
    const { held } = this;
    if (!held) return;
    [this.held, this.mayPage] = [undefined, false];
    const text = Buffer.concat(held[stdout] ?? []);
    if (!(await page(text))) this.write(stdout, text);
    this.write(stderr, Buffer.concat(held[stderr] ?? []));
  }

  err(text: string): void {
    this.clearProgress();
    this.write(stderr, text);
  }

  /** Draws a line that the next output replaces. `draw` gets the columns that it may use. */
  progress(draw: (width: number) => string): void {
    if (!this.errIsTerminal || this.held || process.env.TERM === 'dumb') return;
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
    if (this.held) return void this.held[stream]?.push(rest);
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
