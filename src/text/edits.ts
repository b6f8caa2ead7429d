// Differences between lists of lines or words, and a merge of two that lets them touch.
import { diffArrays } from 'diff';

/** The items from `start` up to `end` are replaced by `items`. */
export type Edit = Readonly<{ start: number; end: number; items: readonly string[] }>;

/** The cost grows with the square of this. */
const maxEditLength = 4000;

/** Each keeps its line end. */
export function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** In order, with at least one item between any two. Lists that differ too much give one edit. */
export function editsBetween(before: readonly string[], after: readonly string[]): Edit[] {
  const changes = diffArrays([...before], [...after], { maxEditLength });
  if (!changes) return [{ start: 0, end: before.length, items: after }];
  const edits: Edit[] = [];
  let at = 0;
  for (const { added, removed, value } of changes) {
    const end = added ? at : at + value.length;
    if (added || removed) {
      const open = edits.at(-1)?.end === at ? edits.pop() : undefined;
      const items = [...(open?.items ?? []), ...(added ? value : [])];
      edits.push({ start: open?.start ?? at, end, items });
    }
    at = end;
  }
  return edits;
}

/** The edits must be in order, and must not overlap. */
export function applyEdits(list: readonly string[], edits: readonly Edit[]): string[] {
  return [
    ...edits.flatMap(({ start, items }, index) => [
      ...list.slice(edits[index - 1]?.end ?? 0, start),
      ...items,
    ]),
    ...list.slice(edits.at(-1)?.end ?? 0),
  ];
}

/** Where the item at `place` of the edited list was before; undefined if an edit brought it. */
export function placeBefore(edits: readonly Edit[], place: number): number | undefined {
  let shift = 0;
  for (const { start, end, items } of edits) {
    if (place < start + shift) break;
    if (place < start + shift + items.length) return undefined;
    shift += items.length - (end - start);
  }
  return place - shift;
}

/** Both sides' changes, each once. Undefined if they change one item in different ways, or add items in one place. */
export function mergeApart(
  base: readonly string[],
  ours: readonly string[],
  theirs: readonly string[],
): string[] | undefined {
  const own = editsBetween(base, ours).flatMap(itemByItem);
  const others = editsBetween(base, theirs)
    .flatMap(itemByItem)
    .filter((other) => !own.some((edit) => isSameEdit(edit, other)));
  if (own.some((edit) => others.some((other) => clash(edit, other)))) return undefined;
  const all = [...own, ...others].sort(
    (one, other) => one.start - other.start || one.end - other.end,
  );
  return applyEdits(base, all);
}

/** So many items for as many others are taken for a change to each. */
function itemByItem(edit: Edit): Edit[] {
  const { start, items } = edit;
  return growthOf(edit) === 0
    ? items.map((item, index) => ({ start: start + index, end: start + index + 1, items: [item] }))
    : [edit];
}

function growthOf({ start, end, items }: Edit): number {
  return items.length - (end - start);
}

function isSameEdit(one: Edit, other: Edit): boolean {
  return (
    one.start === other.start &&
    one.end === other.end &&
    one.items.length === other.items.length &&
    one.items.every((item, index) => item === other.items[index])
  );
}

function clash(one: Edit, other: Edit): boolean {
  if (one.start < other.end && other.start < one.end) return true;
  // An edit that gives more than it takes may have added that at either end.
  const touch = one.start <= other.end && other.start <= one.end;
  return touch && growthOf(one) > 0 && growthOf(other) > 0;
}
