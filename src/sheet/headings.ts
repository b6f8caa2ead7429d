// The comment lines directly above an instruction are about it, and go where it goes. The parser
// leaves them at the end of the text before it.
import type { Entry, Sheet } from './syntax.ts';

export type HeadedEntry = Readonly<{ heading: string; entry: Entry }>;

interface HeadedSheet {
  readonly preamble: string;
  readonly entries: readonly HeadedEntry[];
}

/** The entries are copies, in the same order. */
export function splitHeadings({ preamble, entries }: Sheet): HeadedSheet {
  const texts = [preamble, ...entries.map(({ body }) => body)].map((text, index) =>
    index < entries.length ? cutHeading(text) : { rest: text, heading: '' },
  );
  return {
    preamble: texts[0]?.rest ?? '',
    entries: entries.map((entry, index) => ({
      heading: texts[index]?.heading ?? '',
      entry: { ...entry, body: texts[index + 1]?.rest ?? '' },
    })),
  };
}

export function joinHeadings(name: string, { preamble, entries }: HeadedSheet): Sheet {
  const before = (text: string, next: HeadedEntry | undefined): string =>
    next ? setOff(text) + next.heading : text;
  return {
    name,
    preamble: before(preamble, entries[0]),
    entries: entries.map(({ entry }, index) => ({
      ...entry,
      body: before(entry.body, entries[index + 1]),
    })),
  };
}

/** Comments at the end of `text` are not about the instruction that is put after it, so a blank line must part them. */
export function setOff(text: string): string {
  return /(^|\n)#.*\n$/.test(text) ? `${text}\n` : text;
}

/** Between two instructions, only a comment starts in column zero. */
function cutHeading(text: string): { rest: string; heading: string } {
  const lines = text.split(/(?<=\n)/);
  const start = lines.findLastIndex((line) => !/^\S/.test(line)) + 1;
  return { rest: lines.slice(0, start).join(''), heading: lines.slice(start).join('') };
}
