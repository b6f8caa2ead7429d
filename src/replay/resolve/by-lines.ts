// `resolve <glob> lines`: git's merge, but changes to neighbouring lines do not conflict.
import { mergeFile } from '../../git/merge-file.ts';
import type { Repository } from '../../git/repository.ts';
import { editsBetween, mergeApart, splitLines } from '../../text/edits.ts';
import { type Hunk, parseHunks } from '../../text/hunks.ts';
import { canonicalMarkers } from './conflict-identity.ts';

/** Undefined if a conflict is left. */
export async function mergeByLines(
  repo: Repository,
  versions: Record<keyof Hunk, Buffer>,
): Promise<Buffer | undefined> {
  // In a hunk git ends every line, so the last line's end is merged apart.
  const lineEnd = versions.ours.includes('\r\n') ? '\r\n' : '\n';
  const isOpen = (side: keyof Hunk): boolean => ![undefined, 0x0a].includes(versions[side].at(-1));
  const ended = (side: keyof Hunk): Buffer =>
    Buffer.concat([versions[side], Buffer.from(isOpen(side) ? lineEnd : '')]);
  const merged = await mergeFile(
    repo,
    { base: ended('base'), ours: ended('ours'), theirs: ended('theirs') },
    { ...canonicalMarkers, style: 'diff3' },
  );
  if (!merged) return undefined;

  const { parts, hunks } = parseHunks(merged.content.toString('latin1'), canonicalMarkers.size);
  const linesOf = (side: keyof Hunk): string[] => splitLines(ended(side).toString('latin1'));
  const wholes = { base: linesOf('base'), ours: linesOf('ours'), theirs: linesOf('theirs') };
  const settled = parts.map((part, place) => {
    const hunk = hunks.get(place);
    return hunk ? mergeHunk(hunk, wholes) : part;
  });
  if (settled.includes(undefined)) return undefined;
  const staysOpen = isOpen(isOpen('ours') === isOpen('base') ? 'theirs' : 'ours');
  return Buffer.from(settled.join('').replace(staysOpen ? /\r?\n$/ : /$^/, ''), 'latin1');
}

type Lines = Record<keyof Hunk, readonly string[]>;

function mergeHunk(hunk: Hunk, wholes: Lines): string | undefined {
  const lines = {
    base: splitLines(hunk.base),
    ours: splitLines(hunk.ours),
    theirs: splitLines(hunk.theirs),
  };
  const { base, ours, theirs } = lines;
  if (isAmbiguous(lines, wholes, 'ours') || isAmbiguous(lines, wholes, 'theirs')) return undefined;
  const merged = mergeApart(base, ours, theirs);
  // Both sides may have made one change in two places, or a diff may see it so where lines repeat.
  const isOnce = (line: string): boolean => {
    const [one = 0, other = 0] = [ours, theirs].map(
      (side) => timesIn(side, line) - timesIn(base, line),
    );
    const change = one * other > 0 ? (one === other ? one : NaN) : one + other;
    return timesIn(merged ?? [], line) === timesIn(base, line) + change;
  };
  return [...new Set([...base, ...ours, ...theirs])].every(isOnce) ? merged?.join('') : undefined;
}

/** Whether this side's change could be read in another way, which would put the other's on another line. */
function isAmbiguous(lines: Lines, wholes: Lines, side: 'ours' | 'theirs'): boolean {
  const { base } = lines;
  const others = editsBetween(base, lines[side === 'ours' ? 'theirs' : 'ours']);
  const isChangedByOther = (place: number): boolean =>
    others.some(({ start, end }) => start <= place && place < end);
  return editsBetween(base, lines[side]).some(({ start, end, items }) => {
    const removed = base.slice(start, end);
    const movesLine = removed.some(
      (line) => /\w/.test(line) && timesIn(wholes[side], line) >= timesIn(wholes.base, line),
    );
    const maySlide = [start - 1, end].some(
      (place) => isChangedByOther(place) && [...removed, ...items].includes(base[place] ?? ''),
    );
    return movesLine || (maySlide && items.length !== removed.length);
  });
}

function timesIn(lines: readonly string[], line: string): number {
  return lines.filter((each) => each === line).length;
}
