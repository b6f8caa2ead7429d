// There are no subcommands, though people type actions as if there were.
import { allActions, dashed } from './model/flags.ts';
import { advice, type Hint } from './problem.ts';

/** For words that start with an action which lacks its dashes. The options are not known here, so it gives no command to run. */
export function dashesHint([first, second]: readonly string[]): Hint | undefined {
  const named = (word: string | undefined): (typeof allActions)[number] | undefined =>
    allActions.find(({ name }) => dashed(name) === word);
  if (first === 'help') {
    const asked = named(second);
    return advice`for help, run: ${asked ? { [asked.name]: true } : {}} -h`;
  }
  if (!named(first) && first !== 'version') return undefined;
  return `actions start with two dashes: write --${first ?? ''} in place of ${first ?? ''}`;
}
