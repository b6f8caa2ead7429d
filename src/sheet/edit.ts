// Changes to a sheet that keep the rest of its text as it is.
import type { Entry, Sheet } from './syntax.ts';

export function appendEntry(sheet: Sheet, entry: Entry): Sheet {
  return { ...sheet, entries: [...sheet.entries, entry] };
}

/** Removes entries with their notes and fixups. Comments stay: they may be about the next entry. */
export function removeEntries(sheet: Sheet, doomed: (entry: Entry) => boolean): Sheet {
  const entries: Entry[] = [];
  let { preamble } = sheet;
  let removing = false;
  for (const entry of sheet.entries) {
    const parked = entry.keyword === '.';
    if (!parked && entry.keyword !== 'fixup') removing = doomed(entry);
    if (parked || !(removing || doomed(entry))) {
      entries.push({ ...entry });
      continue;
    }
    const comments = entry.body.match(/^\S.*\n/gm)?.join('') ?? '';
    const above = entries.at(-1);
    if (above) above.body += comments;
    else preamble += comments;
  }
  return { ...sheet, preamble, entries };
}

export function insertAfter(sheet: Sheet, above: Entry, entry: Entry): Sheet {
  return {
    ...sheet,
    entries: sheet.entries.flatMap((each) => (each === above ? [each, entry] : [each])),
  };
}

/** Puts `entry` last among the fixups of `lead`. */
export function appendToGroup(
  sheet: Sheet,
  lead: Entry,
  entry: Entry,
  belongs = ({ keyword }: Entry): boolean => keyword === 'fixup',
): Sheet {
  const start = sheet.entries.indexOf(lead);
  const end = sheet.entries.findIndex((each, index) => index > start && !belongs(each));
  return { ...sheet, entries: sheet.entries.toSpliced(end < 0 ? Infinity : end, 0, entry) };
}
