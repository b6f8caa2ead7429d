// Finds the diffs in a patch, among whatever other text it has, as patch(1) does.
import { toText } from '../bytes.ts';
import { Cursor, type Hunk, hunkReaders, normalCommand, reversed } from './hunk.ts';

export interface FileSide {
  /** Less the folders that -p takes off. Undefined if there is none, or too few. */
  name?: string;
  mode?: string;
  /** The file is not there on this side: `surely` if the header says so, and not only an empty range. */
  isAbsent?: 'maybe' | 'surely';
}

export interface FileDiff {
  before: FileSide;
  after: FileSide;
  /** From an `Index:` line. */
  index?: string;
  isGit: boolean;
  relation?: 'rename' | 'copy';
  /** Binary data or a submodule, which only git can apply. */
  needsGit: boolean;
  /** It says that a binary file differs, and not how. */
  lacksData?: boolean;
  hunks: Hunk[];
  /** As it stands in the patch. */
  text: string;
}

export interface PatchText {
  diffs: FileDiff[];
  /** The number of a line that starts a hunk which belongs to no diff. patch(1) passes over it. */
  strayHunk?: number;
}

export function parseDiffs(text: string, strip: number, reverse: boolean): PatchText {
  const cursor = new Cursor(text.split(/(?<=\n)/));
  const patch: PatchText = { diffs: [] };
  for (let diff; (diff = new DiffReader(cursor, strip, patch).read());) {
    const { before, after, hunks } = diff;
    patch.diffs.push(
      reverse ? { ...diff, before: after, after: before, hunks: hunks.map(reversed) } : diff,
    );
  }
  return patch;
}

class DiffReader {
  private diff = blankDiff();
  /** Where its header begins. */
  private start: number | undefined;
  private hasGitHeaders = false;
  /** The sides that `---`, `+++` and `***` speak of. Which is which depends on the kind of diff. */
  private named: { minus?: FileSide; other?: FileSide } = {};

  constructor(
    private readonly cursor: Cursor,
    private readonly strip: number,
    private readonly patch: PatchText,
  ) {}

  read(): FileDiff | undefined {
    const { cursor } = this;
    cursor.stripsCr = false;
    for (let raw; (raw = cursor.lines[cursor.at]) !== undefined; cursor.at++) {
      const line = raw.replace(/^[ \tX]+/, '');
      if (this.hasGitHeaders && line.startsWith('diff --git ')) break;
      const kind = kindOfHunk(line, cursor.lines[cursor.at + 1]?.replace(/^[ \tX]+/, '') ?? '');
      if (kind && this.start !== undefined) return this.readHunks(kind, raw.slice(0, -line.length));
      if (kind === 'unified' && raw === line) this.patch.strayHunk ??= cursor.at + 1;
      this.readHeader(line);
    }
    return this.hasGitHeaders ? this.finished() : undefined;
  }

  private readHeader(line: string): void {
    const { cursor, strip } = this;
    const [, label, rest = ''] =
      /^(\*\*\* |\+\+\+ |--- |Index:|diff --git )(.*?)\r?\n?$/s.exec(line) ?? [];
    if (label === undefined) {
      if (this.diff.isGit && readGitHeader(this.diff, line.trimEnd())) this.hasGitHeaders = true;
      return;
    }
    cursor.stripsCr = line.endsWith('\r\n');
    if (label === 'diff --git ') {
      const [before, after] = gitNames(rest).map((name) => ({ name: stripped(name, strip) }));
      [this.diff, this.named, this.start] = [
        { ...blankDiff(), isGit: true, before: before ?? {}, after: after ?? {} },
        {},
        cursor.at,
      ];
    } else if (label === 'Index:') this.diff.index = stripped(rest.trim(), strip);
    else this.named[label === '--- ' ? 'minus' : 'other'] = readFileLine(rest, strip);
    this.start ??= cursor.at;
  }

  private readHunks(kind: keyof typeof hunkReaders, indent: string): FileDiff {
    const { cursor, diff } = this;
    const { minus, other } = this.named;
    const [before, after] = kind === 'unified' ? [minus, other] : [other, minus];
    cursor.indent = Array.from(indent).reduce(
      (column, character) => (character === '\t' ? (column + 8) & ~7 : column + 1),
      0,
    );
    for (let hunk; (hunk = hunkReaders[kind](cursor));) diff.hunks.push(hunk);
    const [first] = diff.hunks;
    if (!first) throw cursor.malformed();
    const sideOf = (known: FileSide, said: FileSide | undefined, isEmpty: boolean): FileSide => ({
      ...known,
      name: said?.name ?? known.name,
      isAbsent: isEmpty
        ? (said?.isAbsent ?? (known.isAbsent === 'surely' ? 'surely' : 'maybe'))
        : known.isAbsent,
    });
    const startsEmpty = (side: 0 | 1, kindOfOther: string): boolean =>
      first.start[side] === 1 && first.lines.every((line) => line.kind === kindOfOther);
    diff.before = sideOf(diff.before, before, startsEmpty(0, '+'));
    diff.after = sideOf(diff.after, after, startsEmpty(1, '-'));
    return this.finished();
  }

  private finished(): FileDiff {
    const { cursor, diff } = this;
    const needsGit = diff.needsGit || [diff.before.mode, diff.after.mode].includes('160000');
    return { ...diff, needsGit, text: cursor.lines.slice(this.start, cursor.at).join('') };
  }
}

function blankDiff(): FileDiff {
  return { before: {}, after: {}, isGit: false, needsGit: false, hunks: [], text: '' };
}

function kindOfHunk(line: string, next: string): keyof typeof hunkReaders | undefined {
  if (line.startsWith('@@ -')) return 'unified';
  if (line.startsWith('********') && next.startsWith('*** ')) return 'context';
  return normalCommand.test(line) && /^[<>] /.test(next) ? 'normal' : undefined;
}

/** Takes in one of the lines below `diff --git`, and says whether it was one. */
function readGitHeader(diff: FileDiff, line: string): boolean {
  const [, what, mode] = /^(old|new|deleted file|new file) mode (\d+)$/.exec(line) ?? [];
  const [isIndex, from = '', to = '', shared] =
    /^index ([0-9a-f]+)\.\.([0-9a-f]+)(?: (\d+))?$/.exec(line) ?? [];
  const [, relation] = /^(rename|copy) (?:from|to) /.exec(line) ?? [];
  const isBinary = /^(GIT binary patch$|Binary files .* differ$)/.test(line);
  if (what) Object.assign(what.startsWith('new') ? diff.after : diff.before, { mode });
  if (what?.endsWith('file')) {
    (what.startsWith('new') ? diff.before : diff.after).isAbsent = 'surely';
  }
  for (const [side, id] of isIndex
    ? ([
        [diff.before, from],
        [diff.after, to],
      ] as const)
    : []) {
    if (/^0+$/.test(id)) side.isAbsent = 'surely';
    side.mode = shared ?? side.mode;
  }
  if (relation === 'rename' || relation === 'copy') diff.relation = relation;
  diff.needsGit ||= isBinary;
  diff.lacksData ||= isBinary && line.startsWith('Binary');
  return isBinary || [what, isIndex, relation].some(Boolean);
}

/** What follows `--- `: a name, and maybe a time. A name holds spaces only if a tab ends it. */
function readFileLine(rest: string, strip: number): FileSide {
  const text = rest.trimStart();
  const pattern = text.startsWith('"')
    ? /^("(?:[^"\\]|\\.)*")(.*)/s
    : text.includes('\t')
      ? /^(.*?) *\t(.*)/s
      : /^([^ ]*)(.*)/s;
  const [, name = '', time = ''] = pattern.exec(text) ?? [];
  if (name === '/dev/null') return { isAbsent: 'surely' };
  // diff -N dates a missing file to the start of 1970, in whatever time zone.
  const isEpoch =
    /\b19(69|70)\b/.test(time) && Math.abs(Date.parse(time.replace(/\.\d+/, ''))) < 26 * 3600_000;
  return { name: stripped(name, strip), isAbsent: isEpoch ? 'surely' : undefined };
}

/** The two names after `diff --git`. Git does not quote a name for its spaces. */
function gitNames(rest: string): string[] {
  const words = rest.match(/"(?:[^"\\]|\\.)*"|[^ \t]+/g) ?? [];
  const half = words.length / 2;
  const [one, other] = [words.slice(0, half).join(' '), words.slice(half).join(' ')];
  const tail = (name: string): string => name.slice(name.indexOf('/'));
  return words.length === 2 || tail(one) === tail(other) ? [one, other] : [];
}

function stripped(written: string, strip: number): string | undefined {
  const escapes: Record<string, string> = {
    a: '\x07',
    b: '\b',
    f: '\f',
    n: '\n',
    r: '\r',
    t: '\t',
    v: '\v',
  };
  const name = /^".*"$/.test(written)
    ? written
        .slice(1, -1)
        .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
          code.length > 1 ? String.fromCharCode(parseInt(code, 8)) : (escapes[code] ?? code),
        )
    : written;
  const path = name
    .split(/\/+/)
    .slice(strip)
    .filter((part) => part !== '.')
    .join('/');
  return toText(Buffer.from(path, 'latin1')) || undefined;
}
