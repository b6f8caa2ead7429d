// A text with conflict markers, as a list in which each hunk is one item among the lines.
import { splitLines } from './edits.ts';

export interface Hunk {
  readonly ours: string;
  /** Empty unless the style shows it. */
  readonly base: string;
  readonly theirs: string;
}

export interface MarkedText {
  /** Each line, and each hunk with its markers. Joined, they are the text. */
  readonly parts: readonly string[];
  /** By their places among the parts. */
  readonly hunks: ReadonlyMap<number, Hunk>;
}

export function parseHunks(text: string, markerSize: number): MarkedText {
  const marker = new RegExp(`^([<|=>])\\1{${markerSize - 1}}(?=\\s)`);
  const [parts, hunks] = [new Array<string>(), new Map<number, Hunk>()];
  let open: (Record<keyof Hunk, string> & { within: keyof Hunk; lines: string[] }) | undefined;
  for (const line of splitLines(text)) {
    const sign = marker.exec(line)?.[1];
    if (!open && sign !== '<') {
      parts.push(line);
      continue;
    }
    const isFirst = !open;
    open ??= { ours: '', base: '', theirs: '', within: 'ours', lines: [] };
    open.lines.push(line);
    if (sign === '|' && open.within === 'ours') open.within = 'base';
    else if (sign === '=' && open.within !== 'theirs') open.within = 'theirs';
    else if (sign === '>' && open.within === 'theirs') {
      hunks.set(parts.length, { ours: open.ours, base: open.base, theirs: open.theirs });
      parts.push(open.lines.join(''));
      open = undefined;
    } else if (!isFirst) open[open.within] += line;
  }
  return { parts: [...parts, ...(open?.lines ?? [])], hunks };
}

/** The parts, with each hunk spelled so that neither its labels nor the order of its sides matter. */
export function comparableParts({ parts, hunks }: MarkedText): string[] {
  return parts.map((part, place) => {
    const hunk = hunks.get(place);
    return hunk ? `\0${[hunk.ours, hunk.theirs].sort().join('\0')}` : part;
  });
}
