import { Fatal, type Problem } from '../problem.ts';
import { makeEntry, printEntry } from '../sheet/print.ts';
import type { Entry } from '../sheet/syntax.ts';
import type { Location } from '../worded-problem.ts';
import { count, didYouMean } from '../wording.ts';

// A sheet that is being written from another tool's file.
export interface ForeignFile {
  /** For messages. */
  source: string;
  /** As `decodeText` returns it. */
  text: string;
  /** The integration branch. */
  name: string;
  /** Nobody has named it: it is only the current branch, and has no sheet. */
  isNameGuessed: boolean;
  /** What this clone puts before each rev of a sheet. */
  prefix: string;
  /** Which part of the file is meant. */
  entry: string | undefined;
  env: Readonly<Record<string, string | undefined>>;
  /** The refs under refs/merge-fix/ that this clone has. */
  fixes: ReadonlySet<string>;
}

export class SheetDraft {
  readonly warnings: Problem[] = [];
  /** Each piece with the line that it comes from. */
  private readonly pieces: { line: number; text: string }[] = [];
  private readonly comments: { line: number; text: string }[] = [];

  constructor(private readonly file: ForeignFile) {}

  /** The instructions in the order of the calls, each after the comments above it. */
  get text(): string {
    const waiting = this.comments.toSorted((one, other) => other.line - one.line);
    const parts: string[] = [];
    for (const { line, text } of [...this.pieces, { line: Infinity, text: '' }]) {
      while ((waiting.at(-1)?.line ?? Infinity) < line) {
        parts.push(`${waiting.pop()?.text ?? ''}\n`);
      }
      const beside =
        waiting.at(-1)?.line === line && !text.startsWith('commit')
          ? `  ${waiting.pop()?.text ?? ''}`
          : '';
      parts.push(text.replace('\n', () => `${beside}\n`));
    }
    return parts.join('');
  }

  get isEmpty(): boolean {
    return this.pieces.length === 0;
  }

  add(line: number, keyword: string, values: string[], note = ''): void {
    const at = { source: this.file.source, line };
    this.pieces.push({ line, text: printEntry(checkedEntry(at, [keyword, ...values], note)) });
  }

  /** A ref of a URL, as the base or as a topic. */
  addFrom(line: number, url: string, ref: string, isBase: boolean, options: string[] = []): void {
    const source = url.replace(/^(https?:\/\/)[^/]*@/i, '$1');
    if (source !== url) {
      this.leave(line, "the login in a URL, since a sheet is shared; give it to 'git credential'");
    }
    const [keyword = '', ...values] = wordsForRef(source, ref, isBase);
    this.add(line, keyword, [...values, ...options]);
  }

  /** `text` starts with `#`. */
  comment(line: number, text: string): void {
    this.comments.push({ line, text: text.replace(/\p{Cc}/gu, ' ').trimEnd() });
  }

  /** Names what a sheet has no word for, in a warning and in a comment. */
  leave(line: number, what: string, ...hints: string[]): void {
    this.warn(line, `not carried over: ${what}`, ...hints);
    this.comment(line - 0.5, `# Not carried over: ${what}`);
  }

  warn(line: number, message: string, ...hints: string[]): void {
    this.warnings.push({ message, at: { source: this.file.source, line }, hints });
  }

  error(line: number, message: string, ...hints: string[]): Fatal {
    return new Fatal({ message, at: { source: this.file.source, line }, hints });
  }

  /** The part that --entry names, or else the one named like the branch, or else the only one. */
  choose(keys: readonly string[]): string {
    const { entry, name, source } = this.file;
    const bare = (key: string): string => key.replace(/^\.\/|\/$/g, '');
    const found =
      keys.find((key) => bare(key) === bare(entry ?? name)) ??
      (entry === undefined && keys.length === 1 ? keys[0] : undefined);
    if (found !== undefined) return found;
    throw new Fatal({
      message:
        entry === undefined
          ? `${source} has ${count(keys.length, 'entry', 'entries')}`
          : `${source} has no entry '${entry}'`,
      details: keys,
      hints: [...didYouMean(entry ?? '', keys), 'choose one with --entry=<key>'],
    });
  }
}

/** The line that takes a ref of a source, as the base or as a topic. */
export function wordsForRef(source: string, ref: string, isBase: boolean): string[] {
  const [, number] = /^(?:refs\/)?(?:pull|merge-requests)\/([1-9]\d*)\/head$/.exec(ref) ?? [];
  if (isBase) return ['base', ref, `--from=${source}`];
  return number ? ['pr', number, `--from=${source}`] : ['pull', source, ref];
}

/** Throws if a word would not stay one word of a sheet. */
export function checkedEntry(at: Location, [keyword = '', ...values]: string[], note = ''): Entry {
  const bad = values.find((value) => value === '' || /\p{Cc}/u.test(value));
  if (bad === undefined) return makeEntry(keyword, values, note);
  throw new Fatal({ message: `'${bad}' cannot be a name`, at, hints: ['correct that line'] });
}

/** Each line that is not blank, with its number and its comment. */
export function rowsOf(
  text: string,
  commentStart = /(?<=^|\s)#/,
): { line: number; words: string[]; comment: string }[] {
  return text.split('\n').flatMap((row, index) => {
    const start = row.search(commentStart);
    const words = (start < 0 ? row : row.slice(0, start)).split(/\s+/).filter(Boolean);
    return row.trim() === ''
      ? []
      : { line: index + 1, words, comment: start < 0 ? '' : row.slice(start) };
  });
}
