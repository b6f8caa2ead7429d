// Spells the commands in hints.

import { dashed, type FlagName, type Flags } from '../model/flags.ts';
import type { Hint, Problem, Suggestion } from '../problem.ts';
import type { WordedProblem } from '../worded-problem.ts';
import { quote } from '../wording.ts';

export function worded(problem: Problem): WordedProblem {
  const { details, hints, ...rest } = problem;
  return {
    ...rest,
    ...(details && { details: details.map(hintText) }),
    ...(hints && { hints: [...new Set(hints.map(hintText))] }),
  };
}

function hintText(hint: Hint): string {
  if (typeof hint === 'string') return hint;
  return hint.parts.map((part) => (typeof part === 'string' ? part : commandText(part))).join('');
}

function commandText({ name, base, ...flags }: Suggestion): string {
  const words = Object.entries<Flags[FlagName]>(flags).flatMap(([flag, given]) =>
    [given ?? []]
      .flat()
      .map((value) =>
        typeof value === 'string'
          ? `--${dashed(flag)}=${quote(value)}`
          : `--${value ? '' : 'no-'}${dashed(flag)}`,
      ),
  );
  return ['git reintegrate', ...words, ...[name ?? [], base ?? []].flat().map(quote)].join(' ');
}
