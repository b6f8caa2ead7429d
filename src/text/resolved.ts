// What a resolution made of each hunk of its conflict, and what it changed elsewhere in the file.
import { type Edit, editsBetween, splitLines } from './edits.ts';
import { comparableParts, type MarkedText } from './hunks.ts';

export interface Resolved {
  readonly conflict: MarkedText;
  readonly result: string;
}

/** An edit of the conflict's parts, with the places of the hunks that it replaces. */
export type Change = Edit & { readonly places: readonly number[] };

export function changesOf({ conflict, result }: Resolved): Change[] {
  const places = [...conflict.hunks.keys()];
  const changes: Change[] = [];
  for (const edit of editsBetween(comparableParts(conflict), splitLines(result))) {
    const change = { ...edit, places: places.filter((at) => edit.start <= at && at < edit.end) };
    const last = changes.at(-1);
    const isCut = last && areOne(conflict, last, change);
    changes.splice(
      changes.length - Number(isCut ?? 0),
      1,
      isCut ? joined(conflict, last, change) : change,
    );
  }
  return changes.map((change) => trimmed(conflict, change));
}

/** A diff joins a hunk's change with an edit of the lines just above or below it. This parts them again. */
export function apart({ hunks }: MarkedText, change: Change): Change[] {
  const { start, end, items, places } = change;
  const [first = start, last = end - 1] = [places[0], places.at(-1)];
  const sides = places.flatMap((at) =>
    splitLines((hunks.get(at)?.ours ?? '') + (hunks.get(at)?.theirs ?? '')),
  );
  // As many lines as it replaces there, unless they are the sides' own, or the last that the hunk has.
  const ownAmong = (lines: readonly string[], most: number): number => {
    const known = lines.findIndex((line) => sides.includes(line));
    return Math.min(most, known < 0 ? Math.max(0, lines.length - 1) : known);
  };
  const above = ownAmong(items, first - start);
  const below = items.length - ownAmong(items.slice(above).toReversed(), end - 1 - last);
  return [
    { start, end: first, items: items.slice(0, above), places: [] },
    { start: first, end: last + 1, items: items.slice(above, below), places },
    { start: last + 1, end, items: items.slice(below), places: [] },
  ].filter((part, index) => index === 1 || part.start < part.end);
}

/** A diff may match a line of a hunk's resolution, such as a closing brace, with one beside the hunk. */
function areOne({ parts, hunks }: MarkedText, first: Change, second: Change): boolean {
  if (first.places.length > 0 === second.places.length > 0) return false;
  const [own, beside] = first.places.length > 0 ? [first, second] : [second, first];
  const lines = new Set(
    own.places.flatMap((at) =>
      splitLines((hunks.get(at)?.ours ?? '') + (hunks.get(at)?.theirs ?? '')),
    ),
  );
  return (
    beside.items.some((line) => lines.has(line)) &&
    parts.slice(first.end, second.start).every((line) => lines.has(line) || !/\w/.test(line))
  );
}

function joined({ parts }: MarkedText, first: Change, second: Change): Change {
  return {
    start: first.start,
    end: second.end,
    items: [...first.items, ...parts.slice(first.end, second.start), ...second.items],
    places: [...first.places, ...second.places],
  };
}

/** Without the lines at its ends that it leaves as they are. */
function trimmed({ parts }: MarkedText, change: Change): Change {
  let { start, end } = change;
  const items = [...change.items];
  for (; start < end && parts[end - 1] === items.at(-1); end--) items.pop();
  for (; start < end && parts[start] === items[0]; start++) items.shift();
  return { ...change, start, end, items };
}
