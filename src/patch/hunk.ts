// Reads the hunks of a unified, context or normal diff, as forgivingly as patch(1) does. All text
// here is Latin-1, a character per byte.

export interface HunkLine {
  readonly kind: ' ' | '-' | '+';
  /** With its line break, unless it ends a file that has none. */
  readonly text: string;
}

export interface Hunk {
  /** The number of its first line in the file before and after; if it has none there, of the line that follows. */
  readonly start: readonly [number, number];
  readonly lines: readonly HunkLine[];
}

/** The patch cannot be read, or names no path that a tree can hold. */
export class UnusablePatch extends Error {
  constructor(readonly output: string[]) {
    super(output[0]);
  }
}

/** The lines of a patch, as the diff of one file sees them. */
export class Cursor {
  at = 0;
  /** The columns by which the whole diff is indented, as in a mail. */
  indent = 0;
  stripsCr = false;

  constructor(readonly lines: readonly string[]) {}

  /** Undefined at the end. A last line with no line break does not count. */
  peek(): string | undefined {
    for (; ; this.at++) {
      let line = this.lines[this.at];
      if (!line?.endsWith('\n')) return undefined;
      for (let column = 0; column < this.indent && /^[ \tX]/.test(line); line = line.slice(1)) {
        column = line.startsWith('\t') ? (column + 8) & ~7 : column + 1;
      }
      if (!line.startsWith('#')) return this.stripsCr ? line.replace(/\r\n$/, '\n') : line;
    }
  }

  /** Takes the line that `peek` gave. Its text loses the line break if a `\` remark follows. */
  take(text: string): string {
    this.at++;
    if (!this.lines[this.at]?.startsWith('\\')) return text;
    this.at++;
    return text.replace(/\n$/, '');
  }

  malformed(): UnusablePatch {
    const line = this.lines[this.at];
    return new UnusablePatch([
      line === undefined
        ? 'it ends in the middle of a hunk'
        : `line ${this.at + 1} does not fit its hunk: ${line.trimEnd().slice(0, 80)}`,
    ]);
  }
}

export const normalCommand = /^(\d+)(?:,(\d+))?([acd])(\d+)(?:,(\d+))?\r?\n/;

/** Each returns undefined if no hunk of its kind comes next. */
export const hunkReaders = { unified: readUnified, context: readContext, normal: readNormal };

export function reversed({ start: [before, after], lines }: Hunk): Hunk {
  const opposite = { ' ': ' ', '-': '+', '+': '-' } as const;
  return {
    start: [after, before],
    lines: lines.map(({ kind, text }) => ({ kind: opposite[kind], text })),
  };
}

export function printHunk({ start, lines }: Hunk): string {
  const [before, after] = (['+', '-'] as const).map((other, side) => {
    const size = lines.filter(({ kind }) => kind !== other).length;
    return `${(start[side] ?? 1) - Number(size === 0)},${size}`;
  });
  const body = lines.map(
    ({ kind, text }) =>
      kind + (text.endsWith('\n') ? text : `${text}\n\\ No newline at end of file\n`),
  );
  return `@@ -${before ?? ''} +${after ?? ''} @@\n${body.join('')}`;
}

function readUnified(cursor: Cursor): Hunk | undefined {
  const head = cursor.peek();
  if (!head?.startsWith('@@ -')) return undefined;
  const [, from, fromSize = '1', to, toSize = '1'] =
    /^@@ -(\d+)(?:,(\d+))? ?\+(\d+)(?:,(\d+))? ?@/.exec(head) ?? [];
  if (from === undefined) throw cursor.malformed();
  cursor.at++;
  let [old, fresh] = [Number(fromSize), Number(toSize)];
  const start = [Number(from) + Number(old === 0), Number(to) + Number(fresh === 0)] as const;
  const lines: HunkLine[] = [];
  while (old > 0 || fresh > 0) {
    // Mailers and editors drop the space before a tab or an empty line, and empty lines at the end.
    const line = cursor.peek() ?? (fresh <= 3 ? '\n' : '');
    const [kind, text] = /^[\t\n]/.test(line)
      ? [' ', line]
      : [line[0]?.replace('=', ' '), line.slice(1)];
    if (kind !== '+') old--;
    if (kind !== '-') fresh--;
    if ((kind !== ' ' && kind !== '-' && kind !== '+') || old < 0 || fresh < 0) {
      throw cursor.malformed();
    }
    lines.push({ kind, text: cursor.take(text) });
  }
  return { start, lines };
}

function readContext(cursor: Cursor): Hunk | undefined {
  if (!cursor.peek()?.startsWith('********')) return undefined;
  cursor.at++;
  const before = readSide(
    cursor,
    /^\*\*\* (\d+)(?:,(\d+))?/,
    '-',
    () => !cursor.peek()?.startsWith('--- '),
  );
  // A side that only has context is left out. Whether the second is shows in the first.
  const after = readSide(cursor, /^--- (\d+)(?:,(\d+))?/, '+', (size) => {
    const shared = before.lines.filter(({ kind }) => kind === ' ').length;
    if (before.lines.length === 0 || before.hasChange) return true;
    return shared === 0
      ? /^\+[ \t\n]/.test(cursor.peek() ?? '')
      : size > shared || /^ {2}/.test(cursor.peek() ?? '');
  });
  const contextOf = ({ lines }: Side): HunkLine[] => lines.filter(({ kind }) => kind === ' ');
  const old = before.lines.length > 0 ? [...before.lines] : contextOf(after);
  const fresh = after.lines.length > 0 ? [...after.lines] : contextOf(before);
  const start = [
    before.start + Number(old.length === 0),
    after.start + Number(fresh.length === 0),
  ] as const;
  const lines: HunkLine[] = [];
  for (
    let next;
    (next = old[0] && old[0].kind !== ' ' ? old.shift() : (fresh.shift() ?? old[0]));
  ) {
    if (next.kind === ' ' && old.shift() === undefined) throw cursor.malformed();
    lines.push(next);
  }
  return { start, lines };
}

interface Side {
  start: number;
  lines: HunkLine[];
  /** Whether a line is marked `!`, so that the other side must be there too. */
  hasChange: boolean;
}

function readSide(
  cursor: Cursor,
  range: RegExp,
  own: '-' | '+',
  isThere: (size: number) => boolean,
): Side {
  const [, first, last = first] = range.exec(cursor.peek() ?? '') ?? [];
  if (first === undefined) throw cursor.malformed();
  cursor.at++;
  const size = first === '0' ? 0 : Number(last) - Number(first) + 1;
  const side: Side = { start: Number(first), lines: [], hasChange: false };
  for (let left = isThere(size) ? size : 0; left > 0; left--) {
    const line = cursor.peek() ?? (left <= 3 ? '\n' : '');
    const [, mark, text = ''] = /^[\t\n]/.test(line)
      ? ['', ' ', line]
      : (/^([ !+-])[ \t]?(.*)$/s.exec(line) ?? []);
    if (mark !== ' ' && mark !== '!' && mark !== own) throw cursor.malformed();
    side.hasChange ||= mark === '!';
    side.lines.push({ kind: mark === ' ' ? mark : own, text: cursor.take(text) });
  }
  return side;
}

function readNormal(cursor: Cursor): Hunk | undefined {
  const [, from, fromEnd = from, command, to, toEnd = to] =
    normalCommand.exec(cursor.peek() ?? '') ?? [];
  if (command === undefined) return undefined;
  cursor.at++;
  const lines: HunkLine[] = [];
  const read = (mark: string, kind: '-' | '+', size: number): void => {
    for (let left = size; left > 0; left--) {
      const line = cursor.peek();
      if (!line?.startsWith(mark)) throw cursor.malformed();
      lines.push({ kind, text: cursor.take(line.replace(/^.[ \t]?/, '')) });
    }
  };
  if (command !== 'a') read('<', '-', Number(fromEnd) - Number(from) + 1);
  if (command === 'c') cursor.at++;
  if (command !== 'd') read('>', '+', Number(toEnd) - Number(to) + 1);
  return {
    start: [Number(from) + Number(command === 'a'), Number(to) + Number(command === 'd')],
    lines,
  };
}
