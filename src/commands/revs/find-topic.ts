// The steps that a topic's name on the command line means.
import { nameOf, type Step } from '../../model/step.ts';
import { isNamed } from '../../model/topic.ts';
import { advice, fatal, type Fatal } from '../../problem.ts';
import { didYouMean } from '../../wording.ts';

/** There can be several: a topic may be merged twice. */
export function findTopic(
  steps: readonly Step[],
  typed: string,
  prefix: string,
  sheet: string,
): Step[] {
  const found = steps.filter((step) =>
    isNamed({ id: nameOf(step, 'id'), rev: nameOf(step, 'rev') }, typed, prefix),
  );
  if (found.length > 0) return found;
  throw notInSheet(
    sheet,
    typed,
    steps.map((step) => nameOf(step, 'rev')),
  );
}

export function notInSheet(sheet: string, typed: string, names: readonly string[]): Fatal {
  return fatal(
    `sheet '${sheet}' does not merge '${typed}'`,
    ...didYouMean(typed, names),
    advice`'${{ cat: true, name: sheet }}' shows the sheet`,
  );
}
