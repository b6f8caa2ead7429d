// Checks what a caller passes, since not every caller has types. A mistyped option must not pass
// for a default.
import * as v from 'valibot';
import type { Command } from '../model/command.ts';
import { failurePolicies } from '../model/settings.ts';
import { UsageError } from '../problem.ts';
import { didYouMean } from '../wording.ts';

const flag = v.optional(v.boolean());
const text = v.optional(v.string());

const call = { signal: v.optional(v.instance(AbortSignal)), onProgress: v.optional(v.function()) };
const naming = { ...call, prefix: text, remote: text };
const resume = { ...call, autocontinue: flag, verify: flag };
const sharing = { ...naming, fetch: flag, push: flag, checkout: flag };
const build = {
  ...sharing,
  ...resume,
  comment: flag,
  dryRun: flag,
  fresh: flag,
  onFailure: v.optional(v.picklist(failurePolicies)),
  test: text,
};
const change = { ...build, rebuild: flag };

const optionSets = {
  call,
  naming,
  resume,
  build,
  change,
  create: { ...change, base: text },
  generate: { ...change, base: text, learn: flag },
  recordFixup: { ...change, with: text },
  import: { ...change, entry: text },
  comment: { ...naming, all: flag },
  rebuild: { ...build, all: flag },
  apply: { ...build, onto: text },
  undo: { ...sharing, all: flag },
  push: { ...naming, all: flag, test: text },
  status: { ...naming, fetch: flag, all: flag },
};

export type OptionSet = keyof typeof optionSets;

export function checkOptions(set: OptionSet, options: unknown): void {
  const known = Object.keys(optionSets[set]);
  const checked = v.safeParse(v.strictObject(optionSets[set]), options, { abortEarly: true });
  if (checked.success) return;
  const [issue] = checked.issues;
  const name = v.getDotPath(issue);
  if (name === null) {
    throw new UsageError({
      message: 'the options must be an object',
      hints: ['see docs/library.md'],
    });
  }
  throw new UsageError(
    known.includes(name)
      ? {
          message: `bad value ${issue.received} for the option '${name}'`,
          hints: [`it must be ${issue.expected}`],
        }
      : {
          message: `unknown option '${name}'`,
          hints: [...didYouMean(name, known), `this method takes: ${known.join(', ')}`],
        },
  );
}

/** One string or several, none of them empty. */
export function requireWords(what: string, value: unknown): string[] {
  const words: unknown[] = [value].flat();
  if (words.length > 0 && words.every((word) => typeof word === 'string' && word !== '')) {
    return words as string[];
  }
  throw new UsageError({
    message: `${what} must be a string that is not empty`,
    hints: ['see docs/library.md'],
  });
}

/** The combinations that the command line refuses too. */
export function checkCommand(command: Command): void {
  if (command.name !== undefined || command.create || command.delete) {
    requireWords('the name', command.name);
  }
  const { fetch, push, create, generate, edit, learn, recordFixup, dropFixup, graduate, revert } =
    command;
  const rival = Object.entries({
    comment: command.comment,
    fetch,
    push,
    create,
    generate,
    edit,
    learn,
    recordFixup,
    dropFixup,
    graduate,
    revert,
  }).find(([, value]) => value);
  if (!command.dryRun || !rival) return;
  throw new UsageError({
    message: `'dryRun' cannot be combined with '${rival[0]}'`,
    hints: ['make that a call of its own'],
  });
}
