// The steps that a topic's name on the command line means.
import type { Context } from '../../context.ts';
import { nameOf, type Step } from '../../model/step.ts';
import { isNamed } from '../../model/topic.ts';
import { advice, fatal, type Fatal } from '../../problem.ts';
import { didYouMean } from '../../wording.ts';

/** The last comes first: a topic may be merged twice. */
export function findTopic<S extends Step>(
  { settings }: Context,
  steps: readonly S[],
  typed: string,
  sheet: string,
): [S, ...S[]] {
  const [last, ...others] = steps
    .filter((step) =>
      isNamed({ id: nameOf(step, 'id'), rev: nameOf(step, 'rev') }, typed, settings.prefix),
    )
    .reverse();
  if (last) return [last, ...others];
  throw notInSheet(
    sheet,
    typed,
    steps.map((step) => nameOf(step, 'rev')),
  );
}

export function notInSheet(sheet: string, typed: string, names: readonly string[]): Fatal {
  return fatal(
    `sheet '${sheet}' does not merge '${typed}'`,
    ...(names.includes(typed)
      ? ['it is parked: --add brings it back, and --edit can delete its line']
      : didYouMean(typed, names)),
    advice`'${{ cat: true, name: sheet }}' shows the sheet`,
  );
}
