// The runs of a topic's commits that the base may have as one commit.
import type { CommitSummary, Oid } from '../../model/objects.ts';
import type { Span } from './base-changes.ts';

/** Further up a topic, only its tip is looked for as a squash. */
export const maxSquashed = 250;
/** Above many merges, the change since the start is large, and hardly one that anybody squashes. */
const mergeWeight = 50;

/**
 * Each of `commits` that stands on others of them, with where those start. Parents come first.
 * Above a merge there may be several starts, and `latestOf` picks one, or none.
 */
export function squashSpans(
  commits: readonly Pick<CommitSummary, 'id' | 'parents'>[],
  tips: readonly Oid[],
  latestOf: (starts: Oid[]) => Oid = () => '',
): Span[] {
  const open = new Map<Oid, { start: Oid; size: number }>();
  for (const { id, parents } of commits) {
    const below = parents.map((parent) => open.get(parent) ?? { start: parent, size: 0 });
    const starts = below.map(({ start }) => start).filter(Boolean);
    open.set(id, {
      start: parents.length > 1 ? latestOf(starts) : (starts[0] ?? ''),
      size: below.reduce((sum, { size }) => sum + size, parents.length > 1 ? mergeWeight : 1),
    });
  }
  return [...open]
    .filter(
      ([id, { start, size }]) => start && size > 1 && (size <= maxSquashed || tips.includes(id)),
    )
    .map(([id, { start }]) => `${id} ${start}`);
}
