// Changes to a sheet that keep the rest of its text as it is. One that adds or removes an entry copies all the others.
import { type HeadedEntry, joinHeadings, splitHeadings } from './headings.ts';
import { makeEntry } from './print.ts';
import { type Entry, firstArgument, type Sheet, valuesOf } from './syntax.ts';

export function appendEntry(sheet: Sheet, entry: Entry): Sheet {
  const { preamble, entries } = splitHeadings(sheet);
  return joinHeadings(sheet.name, { preamble, entries: [...entries, { heading: '', entry }] });
}

/** The sheet without `old`, and that entry with the comments that are about it. */
export function takeEntry(sheet: Sheet, old: Entry | undefined): [Sheet, HeadedEntry | undefined] {
  const { preamble, entries } = splitHeadings(sheet);
  const taken = entries.find((_, index) => sheet.entries[index] === old);
  const rest = entries.filter((each) => each !== taken);
  return [joinHeadings(sheet.name, { preamble, entries: rest }), taken];
}

/** Removes entries with their notes, their fixups and the comment lines directly above them. Other comments stay. */
export function removeEntries(
  sheet: Sheet,
  doomed: (entry: Entry) => boolean,
  keepsComments = false,
): Sheet {
  const headed = splitHeadings(sheet);
  const entries: HeadedEntry[] = [];
  let { preamble } = headed;
  let removing = false;
  for (const [index, { heading, entry }] of headed.entries.entries()) {
    const isDoomed = (): boolean => doomed(sheet.entries[index] ?? entry);
    const stays = entry.keyword === '.' || isRule(entry);
    if (!stays && entry.keyword !== 'fixup') removing = isDoomed();
    if (stays || !(removing || isDoomed())) {
      entries.push({ heading, entry });
      continue;
    }
    // With its blank line, so that it does not become the next entry's.
    const own = keepsComments ? `${heading}${entry.comment.trim()}\n` : '';
    const comments = (own + entry.body).match(/^\S.*\n\n?/gm)?.join('') ?? '';
    const above = entries.at(-1);
    if (above) above.entry.body += comments;
    else preamble += comments;
  }
  return joinHeadings(sheet.name, { preamble, entries });
}

/** It holds wherever it stands, and does not part a fixup from the step above. */
export function isRule({ keyword }: Pick<Entry, 'keyword'>): boolean {
  return keyword === 'resolve' || keyword === 'forbid';
}

/** Puts `entry` last among the fixups of `lead`. */
export function appendToGroup(
  sheet: Sheet,
  lead: Entry,
  entry: Entry,
  belongs = ({ keyword }: Entry): boolean => keyword === 'fixup',
  heading = '',
): Sheet {
  const start = placeOf(sheet, lead);
  const end = sheet.entries.findIndex((each, index) => index > start && !belongs(each));
  const { preamble, entries } = splitHeadings(sheet);
  return joinHeadings(sheet.name, {
    preamble,
    entries: entries.toSpliced(end < 0 ? Infinity : end, 0, { heading, entry }),
  });
}

export function replaceEntry(sheet: Sheet, old: Entry, entry: Entry): Sheet {
  return { ...sheet, entries: sheet.entries.map((each) => (each === old ? entry : each)) };
}

/** The same entry with other arguments. */
export function withWords(entry: Entry, values: string[]): Entry {
  const { head, args } = makeEntry(entry.keyword, values);
  return { ...entry, head, args };
}

/** Gives each of these entries other arguments. */
export function reword(
  sheet: Sheet,
  which: readonly Entry[],
  to: (entry: Entry) => string[],
): Sheet {
  const entries = sheet.entries.map((each) =>
    which.includes(each) ? withWords(each, to(each)) : each,
  );
  return { ...sheet, entries };
}

/** Turns the line and its fixups into parked lines. */
export function parkGroup(sheet: Sheet, lead: Entry): Sheet {
  return changeGroup(sheet, lead, ({ keyword }) => keyword === 'fixup', parkEntry);
}

export function parkEntry(entry: Entry): Entry {
  return withText(entry, '.', entry.head);
}

export function unparkGroup(sheet: Sheet, lead: Entry): Sheet {
  const isParkedFixup = (entry: Entry): boolean =>
    entry.keyword === '.' && /^fixup\s/i.test(firstArgument(entry));
  return changeGroup(sheet, lead, isParkedFixup, (entry) => {
    const [, keyword = '', text = ''] = /^(\S+)\s+(.*)$/.exec(firstArgument(entry)) ?? [];
    return withText(entry, keyword, text);
  });
}

function changeGroup(
  sheet: Sheet,
  lead: Entry,
  belongs: (entry: Entry) => boolean,
  change: (entry: Entry) => Entry,
): Sheet {
  const start = placeOf(sheet, lead);
  const end = sheet.entries.findIndex(
    (each, index) => index > start && !belongs(each) && !isRule(each),
  );
  const isIn = (index: number): boolean => index >= start && (end < 0 || index < end);
  return {
    ...sheet,
    entries: sheet.entries.map((entry, index) =>
      isIn(index) && !isRule(entry) ? change(entry) : entry,
    ),
  };
}

function placeOf({ name, entries }: Sheet, entry: Entry): number {
  if (!entries.includes(entry)) throw new Error(`'${entry.head}' is no entry of sheet '${name}'`);
  return entries.indexOf(entry);
}

/** An entry that prints as this text. It must be read back before its arguments are used. */
function withText(entry: Entry, keyword: string, text: string): Entry {
  const head = `${keyword} ${text}`;
  return {
    ...entry,
    keyword,
    head,
    comment: '',
    args: [{ value: text, column: keyword.length + 2, end: head.length + 1 }],
  };
}

/** The entry's words without `--name=value` or `--name value`. */
export function withoutOption(entry: Entry, name: string, value?: string): string[] {
  const words = valuesOf(entry);
  const fits = (word: string | undefined): boolean =>
    word !== undefined && word === (value ?? word);
  return words.filter(
    (word, index) =>
      !(word.startsWith(`${name}=`) && fits(word.slice(name.length + 1))) &&
      !(word === name && fits(words[index + 1])) &&
      !(words[index - 1] === name && fits(word)),
  );
}
