// Checks what a caller passes, since not every caller has types. A mistyped option must not pass
// for a default.
import * as v from 'valibot';
import { actionsOf, type Command, faultOfCommand } from '../model/command.ts';
import { type ActionName, allActions, allFlags } from '../model/flags.ts';
import { fatal } from '../problem.ts';
import { didYouMean } from '../wording.ts';

export function checkOptions(action: ActionName, options: unknown): void {
  const schemas = schemasFor(action);
  const known = Object.keys(schemas);
  const checked = v.safeParse(v.strictObject(schemas), options, { abortEarly: true });
  if (checked.success) return;
  const [issue] = checked.issues;
  const name = v.getDotPath(issue);
  if (name === null) throw fatal('the options must be an object', 'see docs/library.md');
  throw known.includes(name)
    ? fatal(
        `bad value ${issue.received} for the option '${name}'`,
        `it must be ${issue.expected ?? ''}`,
      )
    : fatal(
        `unknown option '${name}'`,
        ...didYouMean(name, known),
        `this method takes: ${known.join(', ')}`,
      );
}

/** One string or several, none of them empty. */
export function requireWords(what: string, value: unknown): string[] {
  const words: unknown[] = [value].flat();
  if (words.length > 0 && words.every((word) => typeof word === 'string' && word !== '')) {
    return words as string[];
  }
  throw fatal(`${what} must be a string that is not empty`, 'see docs/library.md');
}

export function requireWord(what: string, value: unknown): string {
  return requireWords(what, [value]).join();
}

export function checkCommand(command: Command): void {
  if (command.name !== undefined || actionsOf(command).some(({ names }) => names?.[0])) {
    requireWord('the name', command.name);
  }
  const fault = faultOfCommand(command, (name) => `'${name}'`);
  if (fault) throw fatal(fault, 'make that a call of its own');
}

/** A method takes the options of its action, the actions that it may add, and their options. */
function schemasFor(action: ActionName): Record<string, v.GenericSchema> {
  const { adds = [], names } = allActions.find(({ name }) => name === action) ?? {};
  const taken = allActions
    .filter(({ name }) => name === action || adds.includes(name))
    .flatMap(({ takes = [] }) => takes);
  const schemas: Record<string, v.GenericSchema> = {
    signal: v.optional(v.instance(AbortSignal)),
    onProgress: v.optional(v.function()),
    ...(names?.[1] === 2 && { base: v.optional(v.string()) }),
  };
  for (const { name, value, choices, repeats } of allFlags) {
    if (name === 'exitCode' || name === 'short' || ![...adds, ...taken].includes(name)) continue;
    const other = value === 'n' ? [v.number()] : repeats ? [v.array(v.string())] : [];
    const text = other.length > 0 ? v.union([v.string(), ...other]) : v.string();
    schemas[name] = v.optional(choices ? v.picklist(choices) : value ? text : v.boolean());
  }
  return schemas;
}
