// Spells the commands in hints.
import { actionsTaking, dashed, type FlagName, type Flags } from '../model/flags.ts';
import type { Hint, Problem, Suggestion } from '../problem.ts';
import type { WordedProblem } from '../worded-problem.ts';
import { quote } from '../wording.ts';

/** `given` is the command that met the problem. A suggested one gets its --prefix and --remote, if it takes them. */
export function worded(
  problem: Problem,
  given: Pick<Flags, 'prefix' | 'remote'> = {},
): WordedProblem {
  const { details, hints, ...rest } = problem;
  const hintText = (hint: Hint): string =>
    typeof hint === 'string'
      ? hint
      : hint.parts.map((part) => (typeof part === 'string' ? part : spelled(part, given))).join('');
  return {
    ...rest,
    ...(details && { details: details.map(hintText) }),
    ...(hints && { hints: [...new Set(hints.map(hintText))] }),
  };
}

export function spelled(command: Suggestion, given: Pick<Flags, 'prefix' | 'remote'>): string {
  const carried = (['prefix', 'remote'] as const).filter(
    (option) => !(option in command) && actionsTaking(option).some((action) => command[action]),
  );
  return commandText({
    ...command,
    ...Object.fromEntries(carried.map((option) => [option, given[option]])),
  });
}

export function commandText({ name, base, inFolder, ...flags }: Suggestion): string {
  const words = Object.entries<Flags[FlagName]>(flags).flatMap(([flag, given]) =>
    [given ?? []]
      .flat()
      .map((value) =>
        typeof value === 'string'
          ? `--${dashed(flag)}=${quote(value)}`
          : `--${value ? '' : 'no-'}${dashed(flag)}`,
      ),
  );
  const start = inFolder ? `git -C ${quote(inFolder)} reintegrate` : 'git reintegrate';
  return [start, ...words, ...[name ?? [], base ?? []].flat().map(quote)].join(' ');
}
