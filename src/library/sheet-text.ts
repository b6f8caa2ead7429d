// Sheets as plain data, for programs that write them. No repository is needed.
import { isDeepStrictEqual } from 'node:util';
import { fatal } from '../problem.ts';
import { checkedSheet } from '../replay/plan/read-sheet.ts';
import { decodeText } from '../sheet/decode.ts';
import { takesText } from '../sheet/lexer.ts';
import { bodyFor } from '../sheet/note.ts';
import { makeEntry } from '../sheet/print.ts';
import { firstLine } from '../wording.ts';
import { rethrow } from './error.ts';

export interface SheetEntry {
  /** In lower case; `.` for a parked line. */
  readonly instruction: string;
  /** Unquoted. For `exec`, `commit`, `pause` and `.`, the rest of the line as one. */
  readonly args: readonly string[];
  readonly note?: string;
  /** After the arguments, from the `#` on. */
  readonly comment?: string;
  readonly line?: number;
  /** The entry as it was written. It is printed while it still says what the other fields say. */
  readonly text?: string;
}

export interface SheetData {
  /** The comments and blank lines above the first instruction. */
  readonly preamble?: string;
  readonly entries: readonly SheetEntry[];
}

export interface SheetOptions {
  /** For messages. */
  readonly name?: string;
  /** What starts a comment line besides `#`, as core.commentChar does. */
  readonly commentChar?: string;
}

/** Throws an error that lists every bad line. */
export function readSheetData(source: string | Uint8Array, options: SheetOptions = {}): SheetData {
  const { name = 'text', commentChar = '#' } = options;
  let sheet;
  try {
    sheet = checkedSheet(
      name,
      decodeText(Buffer.from(source), `sheet '${name}'`).text,
      commentChar,
    );
  } catch (error) {
    rethrow(error);
  }
  const { preamble, entries } = sheet;
  return {
    preamble,
    entries: entries.map((entry) => ({
      instruction: entry.keyword,
      args: entry.args.map((word) => word.value),
      note: entry.note,
      comment: entry.comment.trim(),
      line: entry.line,
      text: entry.head + entry.body,
    })),
  };
}

/** Throws if an entry would not read back as it was given, so no name can smuggle in a line. */
export function writeSheetData(
  { preamble = '', entries }: SheetData,
  options: SheetOptions = {},
): string {
  const top = preamble === '' || preamble.endsWith('\n') ? preamble : `${preamble}\n`;
  if (readSheetData(top, options).entries.length > 0) {
    rethrow(fatal('the preamble holds an instruction', "start its lines with '#'"));
  }
  return top + entries.map((entry) => textOf(entry, options)).join('');
}

function textOf(entry: SheetEntry, options: SheetOptions): string {
  const says = (text: string): boolean =>
    isDeepStrictEqual(readSheetData(text, options).entries.map(meaningOf), [meaningOf(entry)]);
  if (entry.text?.endsWith('\n') && says(entry.text)) return entry.text;
  const { instruction, args, note = '', comment = '' } = entry;
  const head = takesText(instruction)
    ? [instruction, ...args].join(' ')
    : instruction === 'resolve'
      ? [makeEntry(instruction, args.slice(0, 2)).head, ...args.slice(2)].join(' ')
      : makeEntry(instruction, [...args]).head;
  const text = head + (comment && ` ${comment}`) + bodyFor(note);
  if (says(text)) return text;
  return rethrow(
    fatal(
      `cannot write '${firstLine(head)}' as one instruction`,
      'an argument or comment cannot hold a line break, and a comment starts with #',
    ),
  );
}

function meaningOf({ instruction, args, note = '', comment = '' }: SheetEntry): unknown {
  const lines = note.split(/\r\n?|\n/).map((line) => line.trim());
  return [instruction, [...args], lines.join('\n').trim(), comment];
}
