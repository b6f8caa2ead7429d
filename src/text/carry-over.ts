// Carries the resolution of one conflict over to another that is much like it. The result is a guess.
import { type Change, changesOf, type Resolved } from './resolved.ts';
import { applyEdits, type Edit, editsBetween, mergeApart, splitLines } from './edits.ts';
import { comparableParts, type Hunk, type MarkedText } from './hunks.ts';

type Sides = Omit<Hunk, 'base'>;

/** `now`, with the hunks filled in that `then` tells of, and with what `then` changed around them. */
export function carryOver(then: Resolved, now: MarkedText): string {
  const [old, current] = [comparableParts(then.conflict), comparableParts(now)];
  const moves = editsBetween(old, current);
  const edits: Change[] = [];
  for (const change of changesOf(then)) {
    const range = rangeAfter(moves, change);
    const items = carried(then.conflict, change, now, range);
    if (items && range.start >= (edits.at(-1)?.end ?? 0)) {
      edits.push({ ...change, ...range, items });
    }
  }
  // An edit elsewhere may be part of any hunk's resolution, as when that moves lines.
  const inHunks = edits.filter(({ places }) => places.length > 0);
  const isWhole = inHunks.flatMap(({ places }) => places).length === then.conflict.hunks.size;
  return applyEdits(now.parts, isWhole ? edits : inHunks).join('');
}

type Range = Pick<Edit, 'start' | 'end'> & { readonly before: Pick<Edit, 'start' | 'end'> };

/** Where that part of the old list is in the new one. It grows by each move that overlaps it. */
function rangeAfter(moves: readonly Edit[], { start, end }: Edit): Range {
  const overlapping = moves.filter((move) => move.start < end && start < move.end);
  const growth = (some: readonly Edit[]): number =>
    some.reduce((sum, move) => sum + move.items.length - (move.end - move.start), 0);
  const before = {
    start: Math.min(start, ...overlapping.map((move) => move.start)),
    end: Math.max(end, ...overlapping.map((move) => move.end)),
  };
  const shift = growth(moves.filter((move) => move.end <= start));
  return { start: before.start + shift, end: before.end + shift + growth(overlapping), before };
}

/** What takes the place of that range of the new conflict; undefined if that cannot be told. */
function carried(
  then: MarkedText,
  change: Change,
  now: MarkedText,
  { start, end, before }: Range,
): readonly string[] | undefined {
  const [old, current] = [sliceOf(then, before.start, before.end), sliceOf(now, start, end)];
  // Where a hunk has come or gone, somebody has settled these lines in another way.
  if (old.hunks.size !== current.hunks.size || old.hunks.size !== change.places.length) {
    return undefined;
  }
  const result = [
    ...then.parts.slice(before.start, change.start),
    ...change.items,
    ...then.parts.slice(change.end, before.end),
  ];
  const [olds, news] = [sidesOf(old), sidesOf(current, [...old.hunks.values()])];
  const text =
    withSidesChanged(result.join(''), olds, news) ?? withSideSwapped(result.join(''), olds, news);
  // Where the bounds of a hunk have moved, a side seems to delete lines that it never had.
  const [kept, offered] = [new Set(splitLines(text ?? '')), splitLines(news.ours + news.theirs)];
  const losesLine = result.some((line) => offered.includes(line) && !kept.has(line));
  return text === undefined || losesLine ? undefined : [text];
}

/** What each side has changed since is done to the old result too. */
function withSidesChanged(result: string, olds: Sides, news: Sides): string | undefined {
  const half = mergeByWords(olds.ours, news.ours, result);
  return half === undefined ? half : mergeByWords(olds.theirs, news.theirs, half);
}

/** A result that has both sides whole, one after the other, gets the one that has changed in its place. */
function withSideSwapped(result: string, olds: Sides, news: Sides): string | undefined {
  if (!olds.ours || !olds.theirs || (olds.ours !== news.ours && olds.theirs !== news.theirs)) {
    return undefined;
  }
  for (const [first, last] of [
    ['ours', 'theirs'],
    ['theirs', 'ours'],
  ] as const) {
    const between = result.slice(olds[first].length, -olds[last].length);
    if (result === olds[first] + between + olds[last]) return news[first] + between + news[last];
  }
  return undefined;
}

function sliceOf({ parts, hunks }: MarkedText, start: number, end: number): MarkedText {
  const inside = [...hunks].filter(([place]) => start <= place && place < end);
  return {
    parts: parts.slice(start, end),
    hunks: new Map(inside.map(([place, hunk]) => [place - start, hunk])),
  };
}

/** The text as each side has it. The sides of each hunk are put in the order of its counterpart in `like`. */
function sidesOf({ parts, hunks }: MarkedText, like: readonly Hunk[] = []): Sides {
  const ordered = new Map(
    [...hunks].map(([place, hunk], index) => {
      const swapped = { ...hunk, ours: hunk.theirs, theirs: hunk.ours };
      const model = like[index] ?? hunk;
      return [place, distance(model, swapped) < distance(model, hunk) ? swapped : hunk];
    }),
  );
  const textOf = (side: keyof Hunk): string =>
    parts.map((part, place) => ordered.get(place)?.[side] ?? part).join('');
  return { ours: textOf('ours'), theirs: textOf('theirs') };
}

function distance(one: Hunk, other: Hunk): number {
  return (['ours', 'theirs'] as const)
    .flatMap((side) => editsBetween(splitWords(one[side]), splitWords(other[side])))
    .reduce((sum, { start, end, items }) => sum + end - start + items.length, 0);
}

function mergeByWords(base: string, ours: string, theirs: string): string | undefined {
  if (base === ours) return theirs;
  return [splitLines, splitWords]
    .map((split) => mergeApart(split(base), split(ours), split(theirs)))
    .find((merged) => merged !== undefined)
    ?.join('');
}

/** Bytes above ASCII count as letters, so that no character is cut in two. */
function splitWords(text: string): string[] {
  return text.match(/[\w\x80-\xff]+|[ \t]+|[^]/g) ?? [];
}
