// There are no subcommands, though people type actions as if there were.
import { allActions, dashed } from './model/flags.ts';
import { advice, type Hint } from './problem.ts';
import { quote } from './wording.ts';

/** For words that start with an action which lacks its dashes. */
export function dashesHint([first, ...rest]: readonly string[]): Hint | undefined {
  const named = (word: string | undefined): (typeof allActions)[number] | undefined =>
    allActions.find(({ name }) => dashed(name) === word);
  if (first === 'help') {
    const asked = named(rest[0]);
    return advice`for help, run: ${asked ? { [asked.name]: true } : {}} -h`;
  }
  const action = named(first);
  if (!action && first !== 'version') return undefined;
  const words = action?.value && rest.length === 0 ? [`<${action.value}>`] : rest.map(quote);
  const command = { [action?.name ?? 'version']: true };
  return advice`actions start with two dashes: ${command}${['', ...words].join(' ')}`;
}
