// Two changes to a sheet can merge as text and still undo one another.
import { posix } from 'node:path';
import type { Versions } from '../../git/merge-file.ts';
import { shortRef } from '../../model/topic.ts';
import { advice, type Problem } from '../../problem.ts';
import { patternBrings } from '../../replay/instructions/merge.ts';
import { isTopicLine, readTopicLine } from '../../replay/instructions/topic-line.ts';
import { type Sheet, valuesOf } from '../../sheet/syntax.ts';

type Sheets = Record<keyof Versions, Sheet>;

/** Whether one side has parked, removed, pinned or added a topic, and `merged` has it otherwise. */
export function overridesTopic({ base, ours, theirs }: Sheets, merged: Sheet): boolean {
  const sheets = [base, ours, theirs, merged];
  const lines = sheets.map(({ entries }) =>
    entries.filter(isTopicLine).map((entry) => readTopicLine(entry)),
  );
  const names = new Set(
    lines.flat().flatMap(({ rev, options }) => [rev, ...options.except].map(shortRef)),
  );
  return [...names].some((name) => {
    const [before, one, other, now] = lines.map((own) => {
      const versions = own
        .filter((line) => shortRef(line.rev) === name || patternBrings(line, name))
        .map(({ options }) => options.at ?? 'its tip');
      return [...new Set(versions)].sort().join();
    });
    return [one, other].some((side) => side !== before && side !== now);
  });
}

/** A warning for each two new rules, one from each side, that may settle one file in different ways. */
export function overlappingRules({ base, ours, theirs }: Sheets): Problem[] {
  const rulesOf = ({ entries }: Sheet): string[][] =>
    entries.filter(({ keyword }) => keyword === 'resolve').map(valuesOf);
  const addedBy = (side: Sheet, other: Sheet): string[][] =>
    rulesOf(side).filter(
      (rule) => ![...rulesOf(base), ...rulesOf(other)].some((each) => each.join() === rule.join()),
    );
  return addedBy(ours, theirs).flatMap(([glob = '', ...how]) =>
    addedBy(theirs, ours)
      .filter(
        ([other = '', ...otherwise]) => how.join() !== otherwise.join() && mayOverlap(glob, other),
      )
      .map((rule) => ({
        message: `two clones have each added a rule to '${ours.name}', and where both match a file the later line counts`,
        details: [[glob, ...how], rule].map((words) => `resolve ${words.join(' ')}`),
        hints: [advice`check their order with '${{ edit: true, name: ours.name }}'`],
      })),
  );
}

/** False only if the names of their files must begin or end differently. */
function mayOverlap(...globs: [string, string]): boolean {
  const [one = [], other = []] = globs.map((glob) => posix.basename(glob).split(/[*?]|\[.*?\]/));
  const [starts, ends] = [0, -1].map((at) =>
    [one.at(at) ?? '', other.at(at) ?? ''].sort((a, b) => a.length - b.length),
  );
  return (
    (starts?.[1] ?? '').startsWith(starts?.[0] ?? '') && (ends?.[1] ?? '').endsWith(ends?.[0] ?? '')
  );
}
