// Splits the command line into options and names.
import { parseArgs } from 'node:util';
import { topicActions, type TopicChange } from '../model/command.ts';
import { UsageError } from '../problem.ts';
import { didYouMean } from '../wording.ts';
import { allOptions, type Option, type OptionName } from './option-table.ts';

export class Arguments {
  /** `false` stands for the `--no-` form. */
  private readonly given = new Map<string, (string | boolean)[]>();
  readonly names: string[] = [];
  /** --add, --remove and the like, as they were typed. */
  readonly topicChanges: TopicChange[] = [];

  constructor(argv: readonly string[]) {
    const options = Object.fromEntries(
      allOptions.map(({ name, short, value, optionalValue }) => [
        name,
        { type: value && !optionalValue ? 'string' : 'boolean', ...(short && { short }) } as const,
      ]),
    );
    const { tokens } = parseArgs({ args: [...argv], options, strict: false, tokens: true });
    for (const token of tokens) {
      if (token.kind === 'positional') this.names.push(token.value);
      if (token.kind !== 'option') continue;
      const [option, value] = readOption(token.name, token.rawName, token.value);
      this.given.set(option.name, [...(this.given.get(option.name) ?? []), value]);
      const action = topicActions.find((name) => name === option.name);
      if (action) this.topicChanges.push({ action, rev: String(value) });
    }
    // A dry run is of a rebuild, unless it is of --apply.
    if (this.has('dry-run') && !this.has('apply')) this.given.set('rebuild', [true]);
    if (this.actions.length === 0) this.given.set('status', [true]);
  }

  /** The last word wins: true, false for `--no-<name>`, or undefined. */
  flag(name: OptionName): boolean | undefined {
    const last = this.given.get(name)?.at(-1);
    return last === undefined ? undefined : last !== false;
  }

  has(...names: OptionName[]): boolean {
    return names.some((name) => this.flag(name) === true);
  }

  value(name: OptionName): string | undefined {
    const last = this.given.get(name)?.at(-1);
    return typeof last === 'string' ? last : undefined;
  }

  values(name: OptionName): string[] {
    return (this.given.get(name) ?? []).filter((value) => typeof value === 'string');
  }

  get actions(): OptionName[] {
    return allOptions
      .filter((option) => option.action && this.has(option.name))
      .map(({ name }) => name);
  }
}

export function usageError(message: string, ...hints: string[]): UsageError {
  return new UsageError({ message, hints: [...hints, "'git reintegrate -h' shows the usage"] });
}

function readOption(
  name: string,
  typed: string,
  value: string | undefined,
): [Option, string | boolean] {
  const negated = allOptions.find((option) => option.negated && name === `no-${option.name}`);
  const option = negated ?? allOptions.find((candidate) => candidate.name === name);
  if (!option) {
    const known = allOptions.flatMap((each) => [
      `--${each.name}`,
      ...(each.negated ? [`--no-${each.name}`] : []),
    ]);
    throw usageError(`unknown option '${typed}'`, ...didYouMean(typed, known));
  }
  if (value === undefined) {
    if (option.value && !option.optionalValue) {
      throw usageError(`'${typed}' needs a value: --${option.name}=<${option.value}>`);
    }
    return [option, !negated];
  }
  if (value === '' && option.action) throw usageError(`'${typed}' needs a value that is not empty`);
  if (negated || !option.value) throw usageError(`'${typed}' takes no value`);
  if (option.choices && !option.choices.includes(value)) {
    throw usageError(
      `bad value '${value}' for '${typed}'`,
      `it is one of: ${option.choices.join(', ')}`,
    );
  }
  return [option, value];
}
