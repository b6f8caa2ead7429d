// Joins the lines of a sheet with the fixups that are recorded for it.
//
// A step from a pattern, a series or an include has no line to put a `fixup` below, so its fixups
// apply without one. So do those that were made at a stop, or while the step had no line.
import type { Repository } from '../../git/repository.ts';
import {
  type FixupStep,
  isDroppable,
  isStep,
  isTopicStep,
  type Line,
  nameOf,
  type Pair,
  type Placed,
  placeUnder,
  topicOf,
} from '../../model/step.ts';
import { topicId } from '../../model/topic.ts';
import { hasWord } from '../../sheet/print.ts';
import type { Fixups, RecordedFixup } from '../../store/fixups/fixups.ts';
import { formerNames } from '../../store/upgrade/names.ts';

/** `lines` with their fixups, each of which knows its two topics. Implied ones come last in a group. */
export function withRecordedFixups<L extends Line>(
  repo: Repository,
  fixups: Fixups,
  lines: readonly L[],
): (L | FixupStep)[] {
  const result: (L | FixupStep)[] = [];
  let lead: Line | undefined;
  for (const line of lines) {
    if (line.kind === 'base' || (isStep(line) && line.kind !== 'fixup')) lead = line;
    result.push(line.kind === 'fixup' ? withOwner(line, lead, fixups) : line);
  }
  const free = new Set(fixups.all.filter((fixup) => !lines.some((line) => mentions(line, fixup))));
  const owned = new Set(lines.map(fixupName));
  const attach = (own: (line: Line) => RecordedFixup[]): void => {
    // Backwards, so that a topic which is merged twice has its fixups at the later merge.
    for (const line of free.size > 0 ? lines.filter(isDroppable).reverse() : []) {
      const found = own(line).filter((fixup) => free.delete(fixup));
      let end = result.indexOf(line) + 1;
      while (result[end]?.kind === 'fixup') end++;
      result.splice(end, 0, ...found.map((fixup) => impliedStep(line, fixup)));
    }
  };

  attach((line) => {
    if (line.origin === 'line') {
      return fixups.of(fixupName(line)).filter((fixup) => needsNoLine(fixups, fixup));
    }
    const names = [...formerNames(repo, line).filter((name) => !owned.has(name)), fixupName(line)];
    return names.flatMap((name) => fixups.of(name));
  });
  // Its own topic may have landed, and left the sheet.
  attach((line) =>
    [...free].filter(
      (fixup) =>
        fixup.partner?.id === fixupName(line) &&
        !owned.has(fixup.topic) &&
        needsNoLine(fixups, fixup),
    ),
  );
  return result;
}

/** The name under which a step's fixups are recorded. */
export function fixupName(line: Line): string {
  return nameOf(line, 'id');
}

export function fixupStep(
  place: Placed,
  { ref, commit }: Pick<RecordedFixup, 'ref' | 'commit'>,
  pair?: Pair,
): FixupStep {
  return {
    kind: 'fixup',
    ...place,
    topic: { id: topicId(ref), rev: ref, localRev: ref, commit },
    pair,
  };
}

export function needsNoLine(fixups: Fixups, fixup: RecordedFixup): boolean {
  return fixup.needsNoLine === true && fixups.stateOf(fixup.commit) === 'live';
}

/** Whether the line uses that fixup, or parks it. */
export function mentions(line: Line, { ref, commit }: RecordedFixup): boolean {
  return line.kind === '.' ? hasWord(line.text, ref) : topicOf(line)?.commit === commit;
}

export function impliedStep(above: Placed, fixup: RecordedFixup): FixupStep {
  const pair = fixup.partner && { owner: fixup.topic, partner: fixup.partner.id };
  return fixupStep(
    placeUnder(above, above.origin === 'series' ? 'series' : 'implied', fixup.ref),
    fixup,
    pair,
  );
}

/** A recorded fixup stays its topic's, wherever an edit has left its line. */
function withOwner(step: FixupStep, lead: Line | undefined, fixups: Fixups): FixupStep {
  if (!step.pair || step.pair.owner) return step;
  const recorded = fixups.at(step.topic.rev);
  // --prune turns the two topics around when it moves the line to the one that is left.
  const isOwners = recorded?.isStated && recorded.topic !== topicId(step.pair.partner);
  const owner = isOwners ? recorded.topic : lead && isTopicStep(lead) ? lead.topic.id : '';
  return { ...step, pair: { ...step.pair, owner } };
}
