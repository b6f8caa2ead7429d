// The text of -h, from the table of flags: one screen for all, and one for each action.
import { allActions, allFlags, allOptions, dashed, type Flag } from '../model/flags.ts';
import { joinLines, wrap } from './screen/plain-text.ts';

type Action = (typeof allActions)[number];

const width = 79;
const usageWidth = 22;

/** These are on unless turned off, so that is the form to show. */
const shownNegated = ['checkout', 'verify'];

const everyday = allActions.filter(({ isEveryday }) => isEveryday);

export const help: string = joinLines([
  'usage: git reintegrate [<action>...] [<option>...] [<name> [<base>]]',
  '',
  // A stop comes after a rebuild, though its actions run first.
  ...everyday
    .toSorted((one, other) => Number(!!one.isAtStop) - Number(!!other.isAtStop))
    .flatMap(rowsOf),
  '',
  ...listed(
    'More actions',
    allActions.filter((action) => !everyday.includes(action)),
  ),
  ...listed('Options', allOptions),
  '',
  'Actions can be combined; with none, --status is run. <name> is the integration',
  "branch, by default the current one. '--<action> -h' gives an action's options",
  "and an example. See 'man git-reintegrate' and 'man git-reintegrate-sheet'.",
]);

export function helpFor(action: Action): string {
  const { name, summary, takes = [], adds = [], formats = [], dry, needs, names, example } = action;
  const [least, most] = names ?? [0, 1];
  const places = most === 2 ? '<name> [<base>]' : '<name>';
  const usage = [
    `--${dashed(name)}${valueOf(action)}`,
    ...allOptions.filter((option) => option.name === needs).map(usageOf),
    '[<option>...]',
    ...(most === 0 ? [] : [least > 0 ? places : `[${places}]`]),
  ];
  const options = allOptions.filter(
    (option) => takes.includes(option.name) || (dry && option.name === 'dryRun'),
  );
  const format = allOptions.flatMap((option) =>
    option.name === 'format' && formats.length > 0
      ? { ...option, choices: ['text', ...formats] }
      : [],
  );
  const added = allFlags.filter((flag) => adds.includes(flag.name));
  const repeats = action.repeats ? ' It may be repeated.' : '';
  return joinLines([
    `usage: git reintegrate ${usage.join(' ')}`,
    '',
    ...wrap(`${summary.replace(/^./, (letter) => letter.toUpperCase())}.${repeats}`, width),
    ...(options.length + format.length > 0 ? [''] : []),
    ...[...options, ...format].flatMap(rowsOf),
    ...(added.length > 0 ? ['', ...listed('It combines with', added)] : []),
    '',
    `Example: git reintegrate ${example}`,
  ]);
}

function rowsOf(flag: Flag): string[] {
  const usage = `  ${usageOf(flag)}  `;
  const summary = (shownNegated.includes(flag.name) && flag.negated) || flag.summary;
  const [first = '', ...rest] = wrap(' '.repeat(usageWidth) + summary, width);
  return usage.length > usageWidth
    ? [usage.trimEnd(), first, ...rest]
    : [usage + first.slice(usage.length), ...rest];
}

function usageOf(flag: Flag): string {
  return nameOf(flag) + valueOf(flag);
}

function nameOf({ name, short }: Flag): string {
  return `${short ? `-${short}, ` : ''}--${shownNegated.includes(name) ? 'no-' : ''}${dashed(name)}`;
}

function valueOf({ value, choices, optionalValue }: Flag): string {
  if (value === undefined) return '';
  return optionalValue ? `[=<${value}>]` : choices ? `=${choices.join('|')}` : `=<${value}>`;
}

function listed(title: string, flags: readonly Flag[]): string[] {
  const rows = [`${title}:`];
  for (const name of flags.map(nameOf)) {
    const last = rows.pop() ?? '';
    rows.push(
      ...(last.length + 2 + name.length <= width ? [`${last}  ${name}`] : [last, `  ${name}`]),
    );
  }
  return rows;
}
