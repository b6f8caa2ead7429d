// The repository's configuration, read once.
import { splitNul } from '../bytes.ts';
import { fatal } from '../problem.ts';
import type { Git } from './process.ts';

export class Config {
  /** Keys are as git lists them: section and name in lower case. The last value wins. */
  private readonly values: ReadonlyMap<string, string>;

  /** Each step asks the same again. */
  private readonly matches = new Map<string, [string, string][]>();

  private constructor(private readonly pairs: readonly [string, string][]) {
    this.values = new Map(pairs);
  }

  static async read(git: Git): Promise<Config> {
    const pairs = splitNul(await git.text(['config', '--list', '-z'])).map(
      (item): [string, string] => {
        const end = item.indexOf('\n');
        return end < 0 ? [item, 'true'] : [item.slice(0, end), item.slice(end + 1)];
      },
    );
    return new Config(pairs);
  }

  get(key: string): string | undefined {
    return this.values.get(key);
  }

  all(key: string): string[] {
    return this.pairs.filter(([name]) => name === key).map(([, value]) => value);
  }

  /** Every value of each key, in the order in which git reads them. */
  everyMatching(pattern: RegExp): (readonly [key: string, value: string])[] {
    return this.pairs.filter(([key]) => pattern.test(key));
  }

  matching(pattern: RegExp): [key: string, value: string][] {
    const found =
      this.matches.get(pattern.source) ?? [...this.values].filter(([key]) => pattern.test(key));
    this.matches.set(pattern.source, found);
    return [...found];
  }

  flag(key: string): boolean | undefined {
    const value = this.get(key);
    if (value === undefined) return undefined;
    if (/^(true|yes|on)$/i.test(value)) return true;
    if (/^(false|no|off|)$/i.test(value)) return false;
    if (/^-?\d+$/.test(value)) return Number(value) !== 0;
    throw fatal(`bad boolean '${value}' for '${key}'`, `run 'git config ${key} true', or false`);
  }

  /** The keys that name a custom merge driver's command. */
  get mergeDrivers(): string[] {
    return this.matching(/^merge\..+\.driver$/).map(([key]) => key);
  }

  /** What starts a comment. One that could start an instruction is of no use in a sheet. */
  get comment(): string {
    const value = this.get('core.commentstring') ?? this.get('core.commentchar') ?? '';
    return /^[^\w.\s]/.test(value) ? value : '#';
  }
}

/** The terminal escape for a `color.*` key, which only git can parse. */
export function colorEscape(git: Git, key: string): Promise<string> {
  return git.text(['config', '--get-color', key], { isRaw: true });
}

export async function setLocalConfig(git: Git, key: string, value: string): Promise<void> {
  await git.run(['config', '--local', '--', key, value]);
}
