// A step from a pattern, a series or an include has no line of its own to put a `fixup` below. The
// fixups recorded for it apply without one, after those that have a line.
import { remoteNames } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import {
  isDroppable,
  isMerge,
  labelOf,
  nameOf,
  type FixupStep,
  type Line,
  type Placed,
} from '../../model/step.ts';
import { topicId } from '../../model/topic.ts';
import { Fixups } from '../../store/fixups.ts';

export async function withImpliedFixups<L extends Line>(
  repo: Repository,
  sheet: string,
  lines: readonly L[],
): Promise<(L | FixupStep)[]> {
  if (!lines.some((line) => line.hasNoSheetLine)) return [...lines];
  const fixups = await Fixups.open(repo, sheet);
  const taken = new Set(lines.map((line) => nameOf(line, 'rev')));
  const owned = new Set(lines.map(fixupName));
  const result: (L | FixupStep)[] = [...lines];
  // Backwards, so that a topic which is merged twice has its fixups at the later merge.
  for (const [index, line] of [...lines.entries()].reverse()) {
    if (!line.hasNoSheetLine || !isDroppable(line)) continue;
    const names = [...formerNames(repo, line).filter((name) => !owned.has(name)), fixupName(line)];
    const refs = [...new Set(names.flatMap((name) => fixups.of(name)))].filter(
      (ref) => !taken.has(ref),
    );
    for (const ref of refs) taken.add(ref);
    let end = index + 1;
    while (result[end]?.kind === 'fixup') end++;
    result.splice(end, 0, ...refs.map((ref) => fixupStep(line, ref, fixups.refs.get(ref) ?? null)));
  }
  return result;
}

/** The name under which a step's fixups are recorded. */
export function fixupName(line: Line): string {
  return nameOf(line, 'id');
}

export function fixupStep(above: Placed, ref: string, commit: Oid | null): FixupStep {
  const { sheet, line, hasNoSheetLine, isFromSeries } = above;
  const topic = { id: topicId(ref), rev: ref, localRev: ref, commit };
  return { kind: 'fixup', topic, note: '', sheet, line, hasNoSheetLine, isFromSeries };
}

/** Release 1.0 went by the spelling of the clone that recorded the fixup, prefix and all. */
function formerNames(repo: Repository, line: Line): string[] {
  const rev = labelOf(line, 'rev');
  const remotes = isMerge(line) ? remoteNames(repo) : [];
  return [labelOf(line), ...remotes.map((remote) => `${remote}/${rev}`)];
}
