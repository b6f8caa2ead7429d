// From a command line to the library's command.
import { parseArgs } from 'node:util';
import {
  type Command,
  type Editor,
  topicActions,
  type TopicChange,
  withImpliedAction,
} from '../model/command.ts';
import { allActions, allFlags, dashed, type Flag, type Flags } from '../model/flags.ts';
import { type Hint, UsageError } from '../problem.ts';
import { didYouMean } from '../wording.ts';

export type CommandLine = Flags &
  Pick<Command, 'topics'> & {
    names: readonly string[];
    /** The actions that -h is asked about. */
    helpWith?: typeof allActions;
  };

export function readArguments(argv: readonly string[]): CommandLine {
  const options = Object.fromEntries(
    allFlags.map(({ name, short, value, optionalValue }) => [
      dashed(name),
      { type: value && !optionalValue ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  const given: Record<string, string | boolean | string[]> = {};
  const [names, topics]: [string[], TopicChange[]] = [[], []];
  const { tokens } = parseArgs({ args: [...argv], options, strict: false, tokens: true });
  const flags = tokens.filter((token) => token.kind === 'option');
  const asked = allActions.filter(({ name }) => flags.some((flag) => flag.name === dashed(name)));
  // In `--add -h` the action has no value, and needs none.
  const asksHelp = ({ name, value, inlineValue }: (typeof flags)[number]): boolean =>
    name === 'help' ||
    (!inlineValue &&
      /^(-h|--help)$/.test(value ?? '') &&
      asked.some((it) => dashed(it.name) === name));
  if (flags.some(asksHelp)) return { names, topics, help: true, helpWith: asked };
  for (const token of tokens) {
    if (token.kind === 'positional') names.push(token.value);
    if (token.kind !== 'option') continue;
    const [{ name, repeats, isGeneral }, value] = readFlag(token.name, token.rawName, token.value);
    const before = given[name];
    // How the output looks can be overridden, as after an alias. So can a flag, by its `--no-` form.
    if (typeof before === 'string' && before !== value && !isGeneral) {
      throw usageError(
        `--${dashed(name)} is given twice, as '${before}' and as '${String(value)}'`,
        'it takes one value in a command',
      );
    }
    given[name] = repeats ? [...(Array.isArray(before) ? before : []), String(value)] : value;
    const action = topicActions.find((each) => each === name);
    if (action) topics.push({ action, rev: String(value) });
  }
  if (typeof given.color === 'boolean') given.color = given.color ? 'always' : 'never';
  return { ...given, names, topics };
}

export function commandFrom(
  { names: [name, base], file, edit, ...flags }: CommandLine,
  editor: Editor,
): Command {
  return withImpliedAction({
    ...flags,
    name,
    base,
    file: file === '-' ? process.stdin : file,
    edit: edit ? editor : undefined,
    isBrief: !flags.verbose && flags.format !== 'json' && !flags.topic && flags.since === undefined,
  });
}

export function usageError(message: string, ...hints: Hint[]): UsageError {
  return new UsageError({ message, hints: [...hints, "'git reintegrate -h' shows the usage"] });
}

function readFlag(
  name: string,
  typed: string,
  value: string | undefined,
): [Flag, string | boolean] {
  const negated = allFlags.find((flag) => flag.negated && name === `no-${dashed(flag.name)}`);
  const flag = negated ?? allFlags.find((each) => dashed(each.name) === name);
  if (!flag) {
    const known = allFlags.flatMap((each) =>
      (each.negated ? ['--', '--no-'] : ['--']).map((start) => start + dashed(each.name)),
    );
    throw usageError(`unknown option '${typed}'`, ...didYouMean(typed, known));
  }
  if (value === undefined) {
    if (flag.value && !flag.optionalValue) {
      throw usageError(`'${typed}' needs a value: --${name}=<${flag.value}>`);
    }
    return [flag, !negated];
  }
  if (value === '' && 'effect' in flag) {
    throw usageError(`'${typed}' needs a value that is not empty`);
  }
  if (negated || !flag.value) throw usageError(`'${typed}' takes no value`);
  if (flag.choices && !flag.choices.includes(value)) {
    throw usageError(
      `bad value '${value}' for '${typed}'`,
      `it is one of: ${flag.choices.join(', ')}`,
    );
  }
  return [flag, value];
}
