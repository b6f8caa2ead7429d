// Splits the command line into options and names.
import { parseArgs } from 'node:util';
import { UsageError } from '../problem.ts';
import { didYouMean } from '../wording.ts';
import { optionTable, type Option, type OptionName } from './option-table.ts';

export class Arguments {
  /** `false` stands for the `--no-` form. */
  private readonly given = new Map<string, (string | boolean)[]>();
  readonly names: string[] = [];

  constructor(argv: readonly string[]) {
    const options = Object.fromEntries(
      table.map(({ name, short, value, optionalValue }) => [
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
    return optionTable
      .filter((option) => 'action' in option && this.has(option.name))
      .map(({ name }) => name);
  }
}

export function usageError(message: string, ...hints: string[]): UsageError {
  return new UsageError({ message, hints: [...hints, "'git reintegrate -h' shows the usage"] });
}

const table: readonly Option[] = optionTable;

function readOption(
  name: string,
  typed: string,
  value: string | undefined,
): [Option, string | boolean] {
  const negated = table.find((option) => option.negatable && name === `no-${option.name}`);
  const option = negated ?? table.find((candidate) => candidate.name === name);
  if (!option) {
    const known = table.flatMap(({ name, negatable }) => [
      `--${name}`,
      ...(negatable ? [`--no-${name}`] : []),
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
