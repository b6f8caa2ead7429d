// A file with conflict markers, in the normal form that git's rerere documents: no labels, no
// base section, and the two sides of each hunk in sorted order.
import { createHash } from 'node:crypto';

export interface NormalConflict {
  image: Buffer;
  /** Names the hunks alone, so it stays the same when the rest of the file changes. */
  id: string;
}

/** A hunk that has begun. Each part is named by the marker above it. */
interface OpenHunk {
  parts: Record<'<' | '|' | '=', string>;
  within: '<' | '|' | '=';
}

/** Undefined if there are no hunks, or if they are broken. The image gets markers of `newSize`. */
export function normalizeConflict(
  content: Buffer,
  markerSize: number,
  algorithm: string,
  newSize = markerSize,
): NormalConflict | undefined {
  const marker = new RegExp(
    `(?<![^\\n])((?:(?:<{${markerSize}}|>{${markerSize}})(?= )|(?:={${markerSize}}|\\|{${markerSize}})(?=\\s))[^\\n]*\\n?)`,
  );
  const bare = (sign: string): string => `${sign.repeat(newSize)}\n`;
  const hash = createHash(algorithm);
  const open: OpenHunk[] = [];
  let [image, hunks] = ['', 0];
  // Every other piece is a marker's line.
  for (const [index, piece] of content.toString('latin1').split(marker).entries()) {
    const [kind, hunk] = [index % 2 === 1 ? piece[0] : undefined, open.at(-1)];
    if (kind === '<') open.push({ parts: { '<': '', '|': '', '=': '' }, within: '<' });
    else if (!hunk) image += piece;
    else if (kind === undefined) hunk.parts[hunk.within] += piece;
    else if (kind === '|' && hunk.within === '<') hunk.within = kind;
    else if (kind === '=' && hunk.within !== '=') hunk.within = kind;
    else if (kind === '>' && hunk.within === '=') {
      const [one, other] = [hunk.parts['<'], hunk.parts['=']].sort() as [string, string];
      const text = bare('<') + one + bare('=') + other + bare('>');
      open.pop();
      const outer = open.at(-1);
      // rerere counts a hunk inside a base section with the second side.
      if (outer) outer.parts[outer.within === '<' ? '<' : '='] += text;
      else {
        hash.update(`${one}\0${other}\0`, 'latin1');
        image += text;
        hunks++;
      }
    } else return undefined;
  }
  if (hunks === 0 || open.length > 0) return undefined;
  return { image: Buffer.from(image, 'latin1'), id: hash.digest('hex') };
}
