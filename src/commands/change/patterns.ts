// Takes a topic out of the patterns and queries of a sheet, and puts it back.
import { basename } from 'node:path';
import { patternBrings } from '../../replay/instructions/merge.ts';
import {
  isTopicLine,
  mergeOptionsIn,
  readTopicLine,
} from '../../replay/instructions/topic-line.ts';
import { reword, withoutOption } from '../../sheet/edit.ts';
import { type Entry, type Sheet, valuesOf } from '../../sheet/syntax.ts';

export function patternsBringing({ entries }: Sheet, name: string): Entry[] {
  return entries.filter((entry) => isTopicLine(entry) && patternBrings(readTopicLine(entry), name));
}

export function outOfPatterns(sheet: Sheet, patterns: readonly Entry[], name: string): Sheet {
  return reword(sheet, patterns, (entry) => [
    ...valuesOf(entry),
    `--except=${exceptWord(entry, name)}`,
  ]);
}

/** Undefined unless taking away its `--except` is enough to bring the topic back. */
export function backInPatterns(sheet: Sheet, name: string): Sheet | undefined {
  const excepting = sheet.entries.filter(
    (entry) => isTopicLine(entry) && mergeOptionsIn(entry).except.includes(name),
  );
  const changed = reword(sheet, excepting, (entry) =>
    withoutOption(entry, '--except', exceptWord(entry, name)),
  );
  return excepting.length > 0 && patternsBringing(changed, name).length > 0 ? changed : undefined;
}

/** A query leaves out a request by its number. */
function exceptWord({ keyword }: Entry, name: string): string {
  return keyword === 'pr' ? basename(name) : name;
}
