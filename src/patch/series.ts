// A quilt `series` file: a patch a line, with `-pN` and `-R`, and comments.
import { Fatal } from '../problem.ts';
import { didYouMean } from '../wording.ts';

export interface SeriesEntry {
  /** Relative to the folder of the series. */
  file: string;
  strip: number;
  reverse: boolean;
  line: number;
}

/** What stands for a `series` file in a folder that has none: its patches, by name. */
export function patchesAmong(names: Iterable<string>): string[] {
  return [...names].filter((name) => /^[^.].*\.(patch|diff)$/s.test(name)).sort();
}

/** `text` is as `decodeText` returns it, and `source` names it in messages. */
export function parseSeries(text: string, source: string): SeriesEntry[] {
  return text.split('\n').flatMap((content, index) => {
    const [file, ...options] = content
      .replace(/(^|\s)#.*/s, '')
      .split(/\s+/)
      .filter(Boolean);
    if (file === undefined) return [];
    const entry = { file, strip: 1, reverse: false, line: index + 1 };
    for (let at = 0; at < options.length; at++) {
      const option = options[at] === '-p' ? `-p${options[++at] ?? ''}` : (options[at] ?? '');
      if (option === '-R') entry.reverse = true;
      else if (/^-p(\d{1,3}|ab)$/.test(option)) {
        entry.strip = option === '-pab' ? 1 : Number(option.slice(2));
      } else {
        const hints = [
          ...didYouMean(option, ['-R', '-p1']),
          "a line is '<file> [-p<n>] [-R]', and a file's name has no spaces",
        ];
        throw new Fatal({
          message: `unknown option '${option.slice(0, 60)}'`,
          at: { source, line: entry.line },
          hints,
        });
      }
    }
    return [entry];
  });
}
