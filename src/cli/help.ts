// The text of -h: at most 35 lines of 80 columns, grouped by task.
import { allFlags, dashed, type Flag, helpGroups } from '../model/flags.ts';
import { joinLines } from './screen/plain-text.ts';

const width = 79;
const indent = 11;

/** These are on unless turned off, so that is the form to show. */
const shownNegated = ['checkout', 'verify'];

export const help: string = joinLines([
  'usage: git reintegrate [<action>...] [<option>...] [<name> [<base>]]',
  ...helpGroups.flatMap(rowsOf),
  '',
  'Actions can be combined; with none, --status is run. <name> defaults to the',
  "current branch. See 'man git-reintegrate' and 'man git-reintegrate-sheet'.",
]);

function rowsOf(group: Flag['group']): string[] {
  const members = allFlags.filter((option) => option.group === group);
  if (group !== 'Build how') return filled(group, members.map(usageOf));
  // The names of these do not say enough, so each has a line.
  return members.map((option, index) => {
    const summary = (shownNegated.includes(option.name) && option.negated) || option.summary;
    return (index === 0 ? group : '').padEnd(indent) + `${usageOf(option)}  `.padEnd(20) + summary;
  });
}

function usageOf({ name, short, value, choices, optionalValue }: Flag): string {
  const argument = optionalValue
    ? `[=<${value ?? ''}>]`
    : choices
      ? `=${choices.join('|')}`
      : value
        ? `=<${value}>`
        : '';
  return `${short ? `-${short}, ` : ''}--${shownNegated.includes(name) ? 'no-' : ''}${dashed(name)}${argument}`;
}

function filled(title: string, items: readonly string[]): string[] {
  const rows: string[] = [];
  for (const item of items) {
    const last = rows.at(-1);
    if (last !== undefined && last.length + 2 + item.length <= width) {
      rows[rows.length - 1] = `${last}  ${item}`;
    } else rows.push((last === undefined ? title : '').padEnd(indent) + item);
  }
  return rows;
}
