// Holds a command line to the table of flags. No option is ignored in silence.

import { dashesHint } from '../dashes-hint.ts';
import { actionsOf, changesSheet, type Command, faultOfCommand } from '../model/command.ts';
import { actionsTaking, allActions, allOptions, dashed, type FlagName } from '../model/flags.ts';
import type { Problem } from '../problem.ts';
import { usageError } from './arguments.ts';

export function checkCombinations(command: Command, names: readonly string[]): void {
  const hints = [dashesHint(names) ?? []].flat();
  const fault = faultOfCommand(command, spelled);
  if (fault) throw usageError(fault, ...hints);
  checkFormat(command);
  const action = actionsOf(command).find((each) => each.names);
  const [least, most] = action?.names ?? [0, 1];
  if (names.length > most) {
    throw usageError(`unexpected argument '${names[most] ?? ''}'`, ...hints);
  }
  if (names.length < least) throw usageError(`--${action?.name ?? ''} needs the name of a branch`);
}

/** A warning for each option that does nothing for these actions. */
export function idleOptions(command: Command, autorebuilds: boolean): Problem[] {
  const actions = actionsOf(autorebuilds ? { ...command, rebuild: true } : command).map(
    ({ name }) => name,
  );
  const idle = (name: FlagName): string =>
    `--${command[name] === false ? 'no-' : ''}${dashed(name)} does nothing for ${listed(actions)}`;
  const problems = allOptions.flatMap(({ name }): Problem[] => {
    const takers = command[name] === undefined ? [] : actionsTaking(name);
    return takers.length === 0 || takers.some((action) => actions.includes(action))
      ? []
      : [{ message: idle(name), hints: [`it is for ${listed(takers)}`] }];
  });
  if (command.short && command.status && (command.format ?? 'text') !== 'text') {
    problems.push({ message: `--short does nothing for --format=${command.format ?? ''}` });
  }
  if (command.dryRun && command.test) {
    problems.push({ message: '--test does nothing for --dry-run, which runs no command' });
  }
  if (command.rebuild === false && !changesSheet(command)) {
    problems.push({ message: idle('rebuild') });
  }
  return problems;
}

function checkFormat(command: Command): void {
  const { format = 'text' } = command;
  if (command.workspace !== undefined) {
    if (['text', 'json', 'markdown'].includes(format)) return;
    throw usageError(`--format=${format} does not suit --workspace`, 'use json or markdown');
  }
  const unshown = (
    ['dryRun', 'log', 'diff', 'resolutions', 'fixups', 'why', 'apply'] as const
  ).find((name) => command[name]);
  if (format === 'html' && unshown) {
    throw usageError(
      `--format=html does not suit ${spelled(unshown)}`,
      'run that as a command of its own',
    );
  }
  const suited = allActions
    .filter(({ formats }) => formats?.includes(format))
    .map(({ name }) => name);
  if (format === 'text' || (suited.some((name) => command[name]) && !command.cat)) return;
  throw usageError(
    `--format=${format} does not suit ${spelled(command.cat ? 'cat' : (actionsOf(command)[0]?.name ?? ''))}`,
    `it is for ${listed(suited)}`,
  );
}

function spelled(name: string): string {
  return `--${dashed(name)}`;
}

function listed(names: readonly string[]): string {
  return names.map(spelled).join(', ');
}
