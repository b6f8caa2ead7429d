// Sheets as text. Parsing what is printed gives the same sheet.
import { quote } from '../wording.ts';
import { bodyFor } from './note.ts';
import type { Entry, Sheet } from './syntax.ts';

export function printSheet(sheet: Sheet): string {
  return sheet.preamble + sheet.entries.map(printEntry).join('');
}

/** Whether a sheet's text has a value without spaces, such as a ref, either bare or quoted. */
export function hasWord(text: string, value: string): boolean {
  const words = text.split(/\s+/);
  return spellingsOf(value).some((spelling) => words.includes(spelling));
}

function spellingsOf(value: string): string[] {
  return [value, quote(value), `'${value}'`, `"${value}"`];
}

/** Replaces such values, each once. */
export function replaceWords(text: string, values: ReadonlyMap<string, string>): string {
  const spelled = new Map(
    [...values].flatMap(([from, to]) =>
      spellingsOf(from).map((word) => [word, word === from ? to : quote(to)]),
    ),
  );
  return text.replace(/\S+/g, (word) => spelled.get(word) ?? word);
}

export function makeEntry(keyword: string, values: string[], note = ''): Entry {
  let head = keyword;
  const args = values.map((value) => {
    const column = head.length + 2;
    head += ` ${/^(?!#)[^\s'"\\]+$/.test(value) ? value : quote(value)}`;
    return { value, column, end: head.length + 1 };
  });
  return { keyword, args, comment: '', note, line: 0, head, body: bodyFor(note) };
}

// Lower case and plain spaces, which is all that the Ruby git-reintegrate reads.
export function printEntry({ keyword, args, comment, head, body }: Entry): string {
  return (
    [keyword, ...args.map((word) => head.slice(word.column - 1, word.end - 1))].join(' ') +
    comment +
    body
  );
}
