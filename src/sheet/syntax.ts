// The syntax tree of a sheet. It is lossless: comments and layout survive an edit.
import { Fatal, type Hint } from '../problem.ts';
import type { Location } from '../worded-problem.ts';

export interface Word {
  value: string;
  column: number;
  /** The column after its last character. */
  end: number;
}

/** An instruction with the lines below it. */
export interface Entry {
  keyword: string;
  args: Word[];
  /** What follows the arguments: white space, `#` and text; or nothing. */
  comment: string;
  note: string;
  /** 0 for an entry that was not parsed from a text. */
  line: number;
  /** The instruction's own line, without its line break. */
  head: string;
  /** From that line break up to the next instruction: the note, blank lines and comments. */
  body: string;
}

export interface Sheet {
  name: string;
  /** Whatever stands above the first instruction. */
  preamble: string;
  entries: Entry[];
}

export function firstArgument(entry: Entry): string {
  return entry.args[0]?.value ?? '';
}

export function sheetLine(name: string, line: number): Location {
  return { source: `sheet '${name}'`, line };
}

export function locate(name: string, entry: Entry, word = entry.args[0]): Location {
  const span = word && { column: word.column, length: word.end - word.column };
  return { ...sheetLine(name, entry.line), text: entry.head, ...span };
}

/** For a check of one entry. Whoever reads the sheet adds its name. */
export function badEntry(
  entry: Entry,
  word: Word | undefined,
  message: string,
  ...hints: Hint[]
): Fatal {
  return new Fatal({ message, at: locate('', entry, word), hints });
}

export function valuesOf({ args }: Entry): string[] {
  return args.map(({ value }) => value);
}
