// Puts hunks where GNU patch does. A hunk is looked for at its own line and then further and further
// away. If it is nowhere, that is done again without the outermost line of context, and the next.
import type { Hunk, HunkLine } from './hunk.ts';

export interface Hunked {
  content: string;
  /** Some hunk was placed with less context than it has, or has none to be placed by. */
  isGuess: boolean;
  rejected: Hunk[];
  placements: Placement[];
}

/** The lines that a hunk matched, and how far that is from its own place. */
export type Placement = Readonly<{ start: number; end: number; offset: number }>;

const maxFuzz = 2;

/**
 * Whether a patch that applies only by guessing is there already. `back` are the places where its
 * result is found. That may be a mere lookalike, unless it is at the same spot or nearer.
 */
export function isThereAlready(forward: readonly Placement[], back: readonly Placement[]): boolean {
  return forward.every(({ start, end, offset }, index) => {
    const found = back[index];
    return (
      found !== undefined &&
      ((found.start < end && start < found.end) || Math.abs(found.offset) <= Math.abs(offset))
    );
  });
}

export function applyHunks(content: string, hunks: readonly Hunk[]): Hunked {
  const file = content === '' ? [] : content.split(/(?<=\n)/);
  const output: string[] = [];
  const rejected: Hunk[] = [];
  const placements: Placement[] = [];
  // `done` lines of the file are in the output, or removed. `drift` is how far off the last hunk was.
  let [done, drift, isGuess] = [0, 0, false];
  const copyUpTo = (end: number): void => {
    for (const line of file.slice(done, end)) output.push(line);
    done = Math.max(done, end);
  };

  for (const hunk of hunks) {
    const expected = hunk.start[0] - 1;
    const found = new Search(file, hunk, expected + drift, done).run();
    if (found) drift = found.at - expected;
    if (!found || found.at + found.leading < done) {
      rejected.push(hunk);
      continue;
    }
    const hasContext = hunk.lines.some(({ kind }) => kind === ' ');
    isGuess ||= found.isGuess || (!hasContext && drift !== 0);

    // Context comes from the file, where it may differ.
    let at = found.at;
    for (const { kind, text } of hunk.lines) {
      if (kind !== ' ') copyUpTo(at);
      if (kind === '+') output.push(text);
      else at++;
      if (kind === '-') done = at;
    }
    placements.push({ start: found.at, end: at, offset: drift });
  }
  copyUpTo(file.length);
  const ended = output.map((line, index) =>
    line.endsWith('\n') || index === output.length - 1 ? line : `${line}\n`,
  );
  return { content: ended.join(''), isGuess, rejected, placements };
}

class Search {
  private readonly old: string[];
  private readonly leading: number;
  private readonly trailing: number;

  /** Places count from 0. */
  constructor(
    private readonly file: readonly string[],
    private readonly hunk: Hunk,
    private readonly guess: number,
    private readonly done: number,
  ) {
    const { lines } = hunk;
    const isChange = ({ kind }: HunkLine): boolean => kind !== ' ';
    this.old = lines.filter(({ kind }) => kind !== '+').map(({ text }) => text);
    this.leading = Math.max(0, lines.findIndex(isChange));
    this.trailing = lines.length - 1 - lines.findLastIndex(isChange);
  }

  run(): { at: number; leading: number; isGuess: boolean } | undefined {
    const { file, old, guess, leading, trailing } = this;
    if (old.length === 0) {
      return guess < 0 ? undefined : { at: guess, leading, isGuess: file.length > 0 };
    }
    const context = Math.max(leading, trailing);
    for (let fuzz = 0; fuzz <= Math.min(maxFuzz, context); fuzz++) {
      // The side with less context loses lines only once the other has come down to as few.
      const [top, bottom] = [fuzz + leading - context, fuzz + trailing - context];
      for (const at of this.places(top, bottom)) {
        if (this.fitsAt(at, Math.max(0, top), Math.max(0, bottom))) {
          return { at, leading, isGuess: fuzz > 0 };
        }
      }
    }
    return undefined;
  }

  /** Context that is short on one side says that the file ends there. */
  private *places(top: number, bottom: number): Generator<number> {
    const { file, old, guess, done } = this;
    const last = file.length - old.length + bottom;
    if (top < 0 && this.hunk.start[0] <= 1) {
      if (done <= this.leading && last >= 0) yield 0;
    } else if (bottom < 0) {
      if (file.length - old.length >= done) yield file.length - old.length;
    } else {
      const [ahead, back] = [last - guess, guess - done];
      for (
        let distance = ahead < 0 ? -ahead : Math.min(0, back);
        distance <= Math.max(ahead, back);
        distance++
      ) {
        if (distance <= ahead) yield guess + distance;
        if (distance <= back) yield guess - distance;
      }
    }
  }

  private fitsAt(at: number, top: number, bottom: number): boolean {
    const { file, old } = this;
    for (let index = top; index < old.length - bottom; index++) {
      if (file[at + index] !== old[index]) return false;
    }
    return at >= 0;
  }
}
