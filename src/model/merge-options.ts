// The options that a `merge` line may have. A sheet can be somebody else's text, so this is an
// allow-list, and each option is passed to git in one canonical spelling.
import { Fatal } from '../problem.ts';
import type { Location } from '../worded-problem.ts';
import { didYouMean } from '../wording.ts';

export interface MergeOptions {
  /** For `git merge`. */
  flags: string[];
  subject?: string;
  /** The commit that it is pinned at. */
  at?: string;
  reapply?: boolean;
  /** Patterns for the topics that a pattern leaves out. */
  except: string[];
  /** The words besides those of `except`, which has no say in how a topic is merged. */
  words: string[];
}

const plain = [
  ...[
    'log',
    'signoff',
    'gpg-sign',
    'verify',
    'verify-signatures',
    'allow-unrelated-histories',
  ].flatMap((name) => [`--${name}`, `--no-${name}`]),
];
const ignored = ['--ff', '--no-ff', '--ff-only'];
const longNames: Record<string, string> = {
  '-s': '--strategy',
  '-X': '--strategy-option',
  '-m': '--message',
  '-S': '--gpg-sign',
};
const values: Record<string, RegExp> = {
  '--strategy': /^\w[\w-]*$/,
  '--strategy-option': /^\w.*$/,
  '--message': /\S/,
  '--gpg-sign': /^[^-]/,
  '--log': /^\d{1,9}$/,
  '--at': /^[0-9a-f]{7,64}$/,
  '--except': /^[^-]/,
};

/** `locate` gives the place of the word with this index, for errors. */
export function parseMergeOptions(
  words: readonly string[],
  locate: (index: number) => Location,
): MergeOptions {
  const options: MergeOptions = { flags: [], except: [], words: [] };
  for (let index = 0; index < words.length; index++) {
    const word = words[index] ?? '';
    const at = locate(index);
    const [name, attached] = splitOption(word);
    if (name !== '--except') options.words.push(word);
    if (word === '--reapply') options.reapply = true;
    if (word === '--reapply' || ignored.includes(word)) continue;
    if (attached === undefined && plain.includes(name)) {
      options.flags.push(name);
      continue;
    }
    const pattern = name.startsWith('--') ? values[name] : undefined;
    if (!pattern) throw notAllowed(word, at);
    const value = attached ?? words[++index];
    if (value === undefined || !pattern.test(value)) {
      const message =
        value === undefined ? `'${word}' needs a value` : `bad value '${value}' for '${name}'`;
      throw new Fatal({
        message,
        at,
        hints: ["see 'man git-reintegrate-sheet' for the merge options"],
      });
    }
    if (attached === undefined && name !== '--except') options.words.push(value);
    if (name === '--except') options.except.push(value);
    else if (name === '--at') options.at = value;
    else if (name === '--message') options.subject = value;
    else options.flags.push(`${name}=${value}`);
  }
  return options;
}

function splitOption(word: string): [string, string | undefined] {
  const long = word.startsWith('-') ? longNames[word.slice(0, 2)] : undefined;
  if (long) return [long, word.slice(2) || undefined];
  const equals = word.indexOf('=');
  return equals < 0 ? [word, undefined] : [word.slice(0, equals), word.slice(equals + 1)];
}

function notAllowed(word: string, at: Location): Fatal {
  if (!word.startsWith('-')) {
    return new Fatal({
      message: `'merge' takes one rev, and '${word}' is a second`,
      at,
      hints: ["give each topic a 'merge' line of its own"],
    });
  }
  const allowed =
    'a sheet may use -s, -X, -m, -S, --log, --signoff, --no-verify, --verify-signatures, --allow-unrelated-histories, --at, --except and --reapply';
  const hints = [
    ...didYouMean(word, ['--reapply', ...plain, ...ignored, ...Object.keys(values)]),
    allowed,
  ];
  return new Fatal({ message: `merge option '${word}' is not allowed`, at, hints });
}

/** The last of `--name`, `--name=value` and `--no-name`, which is the one that git obeys. */
export function lastFlag(flags: readonly string[], name: string): string | undefined {
  return flags.findLast((flag) => flag.replace(/^--(no-)?|=.*/g, '') === name);
}
