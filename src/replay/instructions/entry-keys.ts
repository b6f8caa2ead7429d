// From the entries of a sheet to the keys of their steps, and back.
import { numberRepeats, type Placed } from '../../model/step.ts';
import type { Entry, Sheet } from '../../sheet/syntax.ts';
import { isTopicLine, revIn } from './topic-line.ts';

export function keysOfEntries({ name, entries }: Sheet): Map<Entry, string> {
  const numbered = numberRepeats();
  return new Map(
    entries.map((entry) => [
      entry,
      numbered(`${name} ${isTopicLine(entry) ? 'merge' : entry.keyword} ${revIn(entry)}`),
    ]),
  );
}

/** The step's own line, if `sheet` has it. That may be a sheet which the built one includes. */
export function lineOfStep(sheet: Sheet, { key }: Placed): Entry | undefined {
  return entryAmong(sheet, key.split('\n').slice(-1));
}

/** The line of `sheet` that brings the step: its own, a pattern or an include. */
export function lineBringing(sheet: Sheet, { key }: Placed): Entry | undefined {
  return entryAmong(sheet, key.split('\n'));
}

function entryAmong(sheet: Sheet, keys: readonly string[]): Entry | undefined {
  return [...keysOfEntries(sheet)].find(([, key]) => keys.includes(key))?.[0];
}
