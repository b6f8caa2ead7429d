// Every action and option, once. The command line, the library, -h, the completions and the hints
// are made from these tables, and a test holds the man page to them.
import { failurePolicies } from './settings.ts';

export interface Flag {
  /** As the library spells it. On the command line, `dryRun` is `--dry-run`. */
  name: string;
  short?: string;
  /** The line of -h that it stands in. */
  group: (typeof helpGroups)[number];
  summary: string;
  /** The placeholder of its value, if it takes one. */
  // prettier-ignore
  value?: 'path' | 'dir' | 'rev' | 'topic' | 'branch' | 'name' | 'text' | 'command' | 'policy' | 'format' | 'when' | 'n' | 'build';
  choices?: readonly string[];
  /** The value can only be attached with `=`, and may be left off. */
  optionalValue?: true;
  /** It may be given several values. Otherwise a second one is refused. */
  repeats?: true;
  /** The summary of its `--no-` form, if it has one. */
  negated?: string;
  /** An option that is refused, and not only warned of, where no action takes it. */
  isStrict?: true;
}

export interface ActionFlag extends Flag {
  /**
   * All but `reads` take the lock. `edits` and `starts` change a sheet. During a stop, `edits` and
   * `forgets` make the run plan again, and `starts` and `writes` are refused.
   */
  effect: 'reads' | 'edits' | 'starts' | 'forgets' | 'writes';
  /** The options that do something for it, and the one that it cannot do without. */
  takes?: readonly OptionName[];
  needs?: OptionName;
  /** The flags that it cannot be combined with. */
  rivals?: readonly string[] | 'any action';
  /** The other actions that its method in the library takes as options. */
  adds?: readonly string[];
  /** A dry run can try it. */
  dry?: true;
  /** With it, integration.autorebuild does not start a rebuild. */
  noAutorebuild?: true;
  /** The formats of its report, besides text. */
  formats?: readonly string[];
  /** How many names it takes, if not one at most. */
  names?: readonly [least: number, most: number];
}

export const helpGroups = [
  'Start',
  'Change',
  'Move',
  'Build',
  'Build how',
  'At a stop',
  'Resolve',
  'Inspect',
  'Share',
  'Output',
] as const;

// prettier-ignore
const optionRows = [
  { name: 'entry', value: 'text', repeats: true, isStrict: true, group: 'Start', summary: 'choose a part of the file to import, or a folder of the workspace' },
  { name: 'workspace', value: 'path', isStrict: true, group: 'Build', summary: 'work on every repository of that file' },
  { name: 'locked', isStrict: true, group: 'Build', summary: 'build exactly what the lock of the workspace says' },
  { name: 'jobs', short: 'j', value: 'n', isStrict: true, group: 'Build', summary: 'work on so many repositories at once' },
  { name: 'appendOnly', isStrict: true, group: 'Start', summary: 'write a sheet that only adds to its branch' },
  { name: 'onto', value: 'branch', isStrict: true, group: 'Build', summary: 'apply or graduate to this branch' },
  { name: 'all', isStrict: true, group: 'Build', summary: 'every sheet, or those linked to the name' },
  { name: 'autocontinue', group: 'Build how', summary: 'go on when resolutions settle every conflict', negated: 'stop at every conflict' },
  { name: 'onFailure', value: 'policy', choices: failurePolicies, group: 'Build how', summary: 'choose what a failing topic does' },
  { name: 'atLeast', value: 'n', group: 'Build how', summary: 'move no branch unless that many topics are in' },
  { name: 'test', value: 'command', group: 'Build how', summary: 'run a command on the result' },
  { name: 'dryRun', short: 'n', group: 'Build how', summary: 'report what a rebuild would do' },
  { name: 'fresh', group: 'Build how', summary: 'reuse nothing from the last build' },
  { name: 'checkout', group: 'Build how', summary: 'update the work tree', negated: 'leave the work tree alone' },
  { name: 'verify', group: 'Build how', summary: 'run hooks', negated: 'run no hooks' },
  { name: 'prefix', value: 'text', group: 'Build how', summary: 'put text before each topic' },
  { name: 'with', value: 'topic', isStrict: true, group: 'Resolve', summary: 'name the other topic that the fixup needs' },
  { name: 'topic', value: 'topic', repeats: true, isStrict: true, group: 'Resolve', summary: 'list only those of this topic' },
  { name: 'since', value: 'build', isStrict: true, group: 'Resolve', summary: 'list only those from this build or date on' },
  { name: 'patch', short: 'p', isStrict: true, group: 'Resolve', summary: 'show the change itself' },
  { name: 'exitCode', isStrict: true, group: 'Inspect', summary: 'exit 1 unless the branch is fit to release' },
  { name: 'remote', value: 'name', group: 'Share', summary: 'choose the remote' },
  { name: 'format', value: 'format', choices: ['text', 'json', 'markdown', 'html', 'dot', 'mermaid'], group: 'Output', summary: 'choose the output format' },
  { name: 'color', value: 'when', choices: ['auto', 'always', 'never'], optionalValue: true, group: 'Output', summary: 'use colour', negated: 'use no colour' },
  { name: 'quiet', short: 'q', group: 'Output', summary: 'print less' },
  { name: 'verbose', short: 'v', group: 'Output', summary: 'explain more' },
  { name: 'version', group: 'Output', summary: 'print the version' },
  { name: 'help', short: 'h', group: 'Output', summary: 'print the usage' },
] as const satisfies readonly Flag[];

const naming = ['prefix', 'remote'] as const;
const family = [...naming, 'all'] as const;
const running = [
  ...naming,
  'autocontinue',
  'onFailure',
  'test',
  'dryRun',
  'fresh',
  'checkout',
  'verify',
] as const;
const several = ['workspace', 'entry', 'jobs'] as const;
const adds = ['fetch', 'push', 'propose', 'comment', 'rebuild'] as const;
const starting = { effect: 'starts', takes: naming, adds } as const;
const editing = { effect: 'edits', dry: true, adds } as const;
const ofTopic = { ...editing, value: 'topic', repeats: true, takes: family } as const;
// prettier-ignore
const building = { effect: 'writes', adds: ['fetch', 'push', 'propose', 'comment'], noAutorebuild: true, formats: ['json', 'markdown'] } as const;
// prettier-ignore
const resuming = { effect: 'writes', group: 'At a stop', rivals: 'any action', names: [0, 0], takes: ['autocontinue', 'verify'], formats: ['json', 'markdown'] } as const;
const reporting = { effect: 'reads', group: 'Inspect' } as const;

/** In the order in which the actions of one command run. Those on topics run as they were typed. */
// prettier-ignore
const actionRows = [
  { name: 'continue', ...resuming, summary: 'go on after a stop' },
  { name: 'skip', ...resuming, summary: 'go on without the stopped step' },
  { name: 'restart', ...resuming, summary: 'plan again, with the topics as they are now' },
  { name: 'abort', ...resuming, takes: [], formats: [], summary: 'give up the run' },
  { name: 'fetch', effect: 'writes', dry: true, takes: [...family, ...several, 'onFailure'], group: 'Share', summary: 'fetch sheets, resolutions and topics' },
  { name: 'create', short: 'c', ...starting, takes: ['prefix', 'checkout', 'appendOnly'], names: [1, 2], rivals: ['generate', 'learn', 'recordFixup'], group: 'Start', summary: 'make a new branch and its sheet' },
  { name: 'generate', short: 'g', ...starting, takes: [...naming, 'appendOnly'], adds: [...adds, 'learn'], names: [0, 2], noAutorebuild: true, group: 'Start', summary: 'write the sheet from history' },
  { name: 'file', value: 'path', ...editing, group: 'Start', summary: 'replace the sheet with a file' },
  { name: 'import', value: 'path', ...editing, takes: ['entry', 'prefix'], rivals: ['generate', 'file'], group: 'Start', summary: 'write the sheet from the file of another tool' },
  { name: 'add', short: 'a', ...ofTopic, value: 'rev', takes: ['prefix', 'all'], group: 'Change', summary: 'append a topic' },
  { name: 'remove', ...ofTopic, value: 'rev', group: 'Change', summary: 'remove a topic' },
  { name: 'park', ...ofTopic, group: 'Move', summary: 'set a topic aside until it is added again' },
  { name: 'pin', ...ofTopic, group: 'Move', summary: 'hold a topic at its last built version' },
  { name: 'unpin', ...ofTopic, group: 'Move', summary: 'let a pinned topic follow its branch' },
  { name: 'prune', ...editing, takes: family, group: 'Change', summary: 'remove the topics that have landed' },
  { name: 'edit', short: 'e', effect: 'edits', adds, group: 'Change', summary: 'edit the sheet' },
  { name: 'dropFixup', value: 'topic', repeats: true, effect: 'edits', takes: naming, adds, rivals: ['learn', 'recordFixup'], group: 'Resolve', summary: 'drop the fixups of a topic' },
  { name: 'learn', ...starting, rivals: ['recordFixup'], noAutorebuild: true, group: 'Resolve', summary: 'recover resolutions and fixups from the branch' },
  { name: 'recordFixup', value: 'topic', ...starting, takes: [...naming, 'with'], group: 'Resolve', summary: 'make the staged changes part of a merge' },
  { name: 'forget', value: 'topic', repeats: true, effect: 'forgets', takes: naming, group: 'Resolve', summary: 'drop the resolutions of a topic' },
  { name: 'cat', ...reporting, summary: 'print the sheet' },
  { name: 'undo', effect: 'writes', takes: [...family, 'checkout'], adds: ['fetch', 'push'], rivals: ['rebuild', 'apply', 'create'], noAutorebuild: true, group: 'Build', summary: 'put the branch back to before the last build' },
  { name: 'rebuild', short: 'r', ...building, dry: true, takes: [...running, ...several, 'locked', 'all', 'atLeast'], formats: ['json', 'markdown', 'html'], group: 'Build', summary: 'replay the sheet', negated: 'do not rebuild after a change' },
  { name: 'rewind', ...building, dry: true, takes: [...running, 'atLeast'], rivals: ['rebuild', 'apply', 'graduate', 'revert', 'undo', 'all'], group: 'Build', summary: 'start an append-only branch again from the default branch' },
  { name: 'apply', ...building, dry: true, takes: [...running, 'onto'], rivals: ['all'], group: 'Build', summary: 'replay the sheet on the current branch' },
  { name: 'graduate', value: 'topic', repeats: true, ...building, takes: [...running, 'onto', 'atLeast'], needs: 'onto', rivals: ['revert', 'rebuild', 'apply', 'undo', 'all'], group: 'Move', summary: 'merge a topic into the branch given with --onto' },
  { name: 'revert', value: 'topic', repeats: true, ...building, takes: running, rivals: ['rebuild', 'apply', 'undo', 'all'], group: 'Move', summary: 'revert a topic out of an append-only branch' },
  { name: 'export', value: 'dir', repeats: true, effect: 'reads', group: 'Share', summary: 'write the last build as a quilt series' },
  { name: 'linearize', value: 'branch', repeats: true, effect: 'writes', group: 'Share', summary: 'write the last build as a branch with no merges' },
  { name: 'push', effect: 'writes', takes: [...family, ...several, 'test'], group: 'Share', summary: 'push the branch, its sheet and its records' },
  { name: 'propose', effect: 'writes', takes: naming, adds: ['fetch', 'push'], rivals: ['all', 'apply'], formats: ['json'], group: 'Share', summary: 'open or update one request from the branch into its base' },
  { name: 'comment', effect: 'writes', takes: family, group: 'Share', summary: 'tell each request that was left out why' },
  { name: 'log', ...reporting, formats: ['json'], summary: 'list the builds' },
  { name: 'diff', ...reporting, takes: several, formats: ['json', 'markdown'], summary: 'compare the last two builds' },
  { name: 'resolutions', ...reporting, takes: [...naming, 'topic', 'since', 'patch'], formats: ['json'], group: 'Resolve', summary: 'list the resolutions' },
  { name: 'fixups', ...reporting, takes: [...naming, 'topic', 'patch'], formats: ['json'], group: 'Resolve', summary: 'list the fixups' },
  { name: 'why', value: 'path', ...reporting, takes: naming, formats: ['json'], summary: 'say what put a file, or its :<line>, into the last build' },
  { name: 'graph', ...reporting, takes: family, formats: ['json', 'dot', 'mermaid'], summary: 'draw which branch is built from which' },
  { name: 'status', short: 's', ...reporting, takes: [...family, ...several, 'exitCode'], adds: ['fetch'], formats: ['json', 'markdown', 'html'], summary: 'show the state of each topic' },
  { name: 'conflicts', ...reporting, takes: naming, rivals: ['all'], formats: ['json', 'markdown', 'html', 'dot', 'mermaid'], summary: 'show which topics conflict with each other' },
  { name: 'list', short: 'l', ...reporting, rivals: 'any action', names: [0, 0], formats: ['json'], summary: 'list the branches that have sheets' },
  { name: 'delete', short: 'd', effect: 'writes', rivals: 'any action', names: [1, 1], group: 'Change', summary: 'remove the sheet' },
] as const satisfies readonly ActionFlag[];

type Row = (typeof actionRows | typeof optionRows)[number];
export type ActionName = (typeof actionRows)[number]['name'];
export type OptionName = (typeof optionRows)[number]['name'];
export type FlagName = Row['name'];

/** A value for any of the flags. `false` stands for a `--no-` form. */
export type Flags = {
  readonly [Each in Row as Each['name']]?: Each extends { repeats: true }
    ? readonly string[]
    : Each extends { choices: readonly (infer Choice)[] }
      ? Choice
      : Each extends { value: string }
        ? string
        : boolean;
};

export const allActions: readonly (ActionFlag & { name: ActionName })[] = actionRows;
export const allOptions: readonly (Flag & { name: OptionName })[] = optionRows;
export const allFlags: readonly (Flag & { name: FlagName })[] = [...allActions, ...allOptions];

export function actionsTaking(option: OptionName): ActionName[] {
  return allActions.filter(({ takes }) => takes?.includes(option)).map(({ name }) => name);
}

/** `dryRun` as `dry-run`. */
export function dashed(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}
