// A file with conflict markers, in the normal form that git's rerere documents: no labels, no
// base section, and the two sides of each hunk in sorted order.
import { createHash } from 'node:crypto';

export interface NormalConflict {
  image: Buffer;
  /** Names the hunks alone, so it stays the same when the rest of the file changes. */
  id: string;
}

/** Undefined if there are no hunks, or if they nest or are broken. */
export function normalizeConflict(
  content: Buffer,
  markerSize: number,
  algorithm: string,
): NormalConflict | undefined {
  const marker = new RegExp(
    `^(?:(<{${markerSize}}|>{${markerSize}}) |(={${markerSize}}|\\|{${markerSize}})\\s)`,
  );
  const hash = createHash(algorithm);
  const parts = { outside: '', '<': '', '|': '', '=': '' };
  let within: keyof typeof parts = 'outside';
  let hunks = 0;
  for (const line of content.toString('latin1').split(/(?<=\n)/)) {
    const kind = marker.test(line) ? line[0] : undefined;
    if (kind === undefined || (within === 'outside' && kind !== '<')) {
      parts[within] += line;
    } else if (kind === '>' && within === '=') {
      const [one, other] = [parts['<'], parts['=']].sort() as [string, string];
      hash.update(`${one}\0${other}\0`, 'latin1');
      parts.outside += `${'<'.repeat(markerSize)}\n${one}${'='.repeat(markerSize)}\n${other}${'>'.repeat(markerSize)}\n`;
      parts['<'] = parts['='] = '';
      within = 'outside';
      hunks++;
    } else if (['outside<', '<|', '<=', '|='].includes(within + kind)) {
      within = kind as keyof typeof parts;
    } else {
      return undefined;
    }
  }
  if (hunks === 0 || within !== 'outside') return undefined;
  return { image: Buffer.from(parts.outside, 'latin1'), id: hash.digest('hex') };
}
