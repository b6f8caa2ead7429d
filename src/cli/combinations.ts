// Which options go together. No option is ignored in silence.
import { topicActions } from '../model/command.ts';
import type { Problem } from '../problem.ts';
import { type Arguments, usageError } from './arguments.ts';
import { allOptions, type OptionName } from './option-table.ts';

/** Actions that take no other action. */
const solitary: OptionName[] = ['continue', 'skip', 'restart', 'abort', 'list', 'delete'];

/** Options of a run, which are fixed when it starts. */
const runOptions: OptionName[] = [
  'prefix',
  'checkout',
  'dry-run',
  'fresh',
  'remote',
  'on-failure',
  'test',
  'all',
  'onto',
];

/** What a dry run can preview. */
const previewable: OptionName[] = ['file', 'import', ...topicActions, 'prune', 'rebuild', 'apply'];

const sheetChanges: OptionName[] = [
  'create',
  'generate',
  'import',
  'file',
  ...topicActions,
  'prune',
  'edit',
  'learn',
  'record-fixup',
  'drop-fixup',
];

const rivals: [OptionName, OptionName][] = [
  ['create', 'generate'],
  ['import', 'generate'],
  ['import', 'file'],
  ['comment', 'apply'],
  ['comment', 'revert'],
  ['create', 'learn'],
  ['create', 'record-fixup'],
  ['learn', 'record-fixup'],
  ['drop-fixup', 'learn'],
  ['drop-fixup', 'record-fixup'],
  ['undo', 'rebuild'],
  ['undo', 'apply'],
  ['undo', 'create'],
  ['all', 'apply'],
  ['all', 'conflicts'],
  ['graduate', 'revert'],
  ...(['rebuild', 'apply', 'undo', 'all'] as const).flatMap((name): [OptionName, OptionName][] => [
    ['graduate', name],
    ['revert', name],
  ]),
];

const running: OptionName[] = [
  'rebuild',
  'apply',
  'graduate',
  'revert',
  'continue',
  'skip',
  'restart',
];

/** The actions that have a report in each format. */
const formats: Record<string, OptionName[]> = {
  json: ['status', ...running, 'list', 'log', 'diff', 'graph', 'fixups', 'conflicts'],
  dot: ['graph', 'conflicts'],
  mermaid: ['graph', 'conflicts'],
  markdown: ['status', ...running, 'diff', 'conflicts'],
  html: ['status', 'conflicts', 'rebuild'],
};

/** Options that mean something only with one of these actions. */
const needs: [OptionName, OptionName[]][] = [
  ['exit-code', ['status']],
  ['all', ['rebuild', 'status', 'push', 'graph', 'fetch', 'undo', 'comment']],
  ['entry', ['import']],
  ['onto', ['apply', 'graduate']],
  ['graduate', ['onto']],
  ['with', ['record-fixup']],
];

export function checkCombinations(args: Arguments): void {
  const { actions } = args;
  if (args.has('dry-run')) checkDryRun(args);
  const alone = solitary.find((name) => args.has(name));
  const other = actions.find((name) => name !== alone);
  if (alone && other) throw clash(alone, other);
  for (const [one, rival] of rivals) if (args.has(one) && args.has(rival)) throw clash(one, rival);
  const fixed = runOptions.find((name) => args.flag(name) !== undefined);
  if (fixed && args.has('continue', 'skip', 'restart', 'abort')) {
    throw usageError(
      `--${fixed} cannot change during a stop: the options from the start still hold`,
    );
  }
  for (const [option, wanted] of needs) {
    if (args.has(option) && !args.has(...wanted)) {
      throw usageError(`--${option} goes with ${wanted.map((name) => `--${name}`).join(' or ')}`);
    }
  }
  checkFormat(args);
  checkNames(args);
}

/** A warning for each option that does nothing for these actions. */
export function idleOptions(args: Arguments, autorebuilds: boolean): Problem[] {
  const actions: string[] = [...args.actions, ...(autorebuilds ? ['rebuild'] : [])];
  const typed = (name: OptionName): string => `--${args.flag(name) ? '' : 'no-'}${name}`;
  const listed = (names: readonly string[]): string => names.map((name) => `--${name}`).join(', ');
  const idle = allOptions.flatMap(({ name, affects }): Problem[] =>
    args.flag(name) === undefined || !affects || affects.some((action) => actions.includes(action))
      ? []
      : [
          {
            message: `${typed(name)} does nothing for ${listed(actions)}`,
            hints: [`it is for ${listed(affects)}`],
          },
        ],
  );
  if (args.has('dry-run') && args.value('test')) {
    idle.push({ message: '--test does nothing for --dry-run, which runs no command' });
  }
  if (args.flag('rebuild') === false && !args.has(...sheetChanges)) {
    idle.push({ message: `--no-rebuild does nothing for ${listed(actions)}` });
  }
  return idle;
}

function checkDryRun({ actions }: Arguments): void {
  const other = actions.find((name) => !previewable.includes(name));
  if (other) throw clash('dry-run', other);
}

function checkFormat(args: Arguments): void {
  const format = args.value('format') ?? 'text';
  const suited = formats[format];
  const { actions } = args;
  const unshown = (['dry-run', 'log', 'diff', 'fixups', 'apply'] as const).find((name) =>
    args.has(name),
  );
  if (format === 'html' && unshown) {
    throw usageError(
      `--format=html does not suit --${unshown}`,
      'run that as a command of its own',
    );
  }
  if (!suited || (actions.some((name) => suited.includes(name)) && !args.has('cat'))) return;
  throw usageError(
    `--format=${format} does not suit --${args.has('cat') ? 'cat' : (actions[0] ?? '')}`,
    `it is for ${suited.map((name) => `--${name}`).join(', ')}`,
  );
}

function checkNames(args: Arguments): void {
  const { names } = args;
  const most = args.has('create', 'generate')
    ? 2
    : args.has('continue', 'skip', 'restart', 'abort', 'list')
      ? 0
      : 1;
  if (names.length > most) throw usageError(`unexpected argument '${names[most] ?? ''}'`);
  const needy = (['create', 'delete'] as const).find((name) => args.has(name));
  if (needy && names.length === 0) throw usageError(`--${needy} needs the name of a branch`);
}

function clash(one: OptionName, other: OptionName): Error {
  return usageError(`--${one} cannot be combined with --${other}`);
}
