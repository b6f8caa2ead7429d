// Every option, once. The parser, -h and the completions are made from this table, and a test holds
// the man page to it.
import { failurePolicies } from '../model/settings.ts';

export interface Option {
  name: string;
  short?: string;
  /** The line of -h that it stands in. */
  group: (typeof helpGroups)[number];
  /** For the completions. */
  summary: string;
  /** The placeholder of its value, if it takes one. */
  value?:
    | 'path'
    | 'dir'
    | 'rev'
    | 'topic'
    | 'branch'
    | 'name'
    | 'text'
    | 'command'
    | 'policy'
    | 'format'
    | 'when';
  choices?: readonly string[];
  /** The value can only be attached with `=`, and may be left off. */
  optionalValue?: true;
  repeats?: true;
  /** The summary of its `--no-` form, if it has one. */
  negated?: string;
  /** What the command does, as opposed to how. */
  action?: true;
  /** The actions for which it does anything; all of them, if this is absent. */
  affects?: readonly string[];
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

const building = ['rebuild', 'apply', 'graduate', 'revert'];
const resuming = [...building, 'continue', 'skip', 'restart'];
const findingTopics = [
  ...building,
  'create',
  'generate',
  'add',
  'remove',
  'park',
  'pin',
  'unpin',
  'prune',
  'learn',
  'record-fixup',
  'drop-fixup',
  'fixups',
  'forget',
  'status',
  'graph',
  'conflicts',
  'fetch',
  'push',
  'comment',
  'undo',
];

// prettier-ignore
export const optionTable = [
  { name: 'create', short: 'c', action: true, group: 'Start', summary: 'make a new branch and its sheet' },
  { name: 'generate', short: 'g', action: true, group: 'Start', summary: 'write the sheet from history' },

  { name: 'add', short: 'a', value: 'rev', repeats: true, action: true, group: 'Change', summary: 'append a topic' },
  { name: 'remove', value: 'rev', repeats: true, action: true, group: 'Change', summary: 'remove a topic' },
  { name: 'prune', action: true, group: 'Change', summary: 'remove the topics that have landed' },
  { name: 'edit', short: 'e', action: true, group: 'Change', summary: 'edit the sheet' },
  { name: 'file', value: 'path', action: true, group: 'Start', summary: 'replace the sheet with a file' },
  { name: 'import', value: 'path', action: true, group: 'Start', summary: 'write the sheet from the file of another tool' },
  { name: 'entry', value: 'text', group: 'Start', summary: 'choose the part of that file' },
  { name: 'delete', short: 'd', action: true, group: 'Change', summary: 'remove the sheet' },

  { name: 'park', value: 'topic', repeats: true, action: true, group: 'Move', summary: 'set a topic aside until it is added again' },
  { name: 'pin', value: 'topic', repeats: true, action: true, group: 'Move', summary: 'hold a topic at its last built version' },
  { name: 'unpin', value: 'topic', repeats: true, action: true, group: 'Move', summary: 'let a pinned topic follow its branch' },
  { name: 'graduate', value: 'topic', action: true, group: 'Move', summary: 'merge a topic into the branch given with --onto' },
  { name: 'revert', value: 'topic', action: true, group: 'Move', summary: 'revert a topic out of an append-only branch' },
  { name: 'rebuild', short: 'r', action: true, group: 'Build', summary: 'replay the sheet', negated: 'do not rebuild after a change' },
  { name: 'apply', action: true, group: 'Build', summary: 'replay the sheet on the current branch' },
  { name: 'onto', value: 'branch', group: 'Build', summary: 'apply or graduate to this branch' },
  { name: 'undo', action: true, group: 'Build', summary: 'put the branch back to before the last build' },
  { name: 'all', group: 'Build', summary: 'every sheet, or those linked to the name', affects: ['rebuild', 'status', 'push', 'graph', 'undo', 'comment', 'fetch'] },

  { name: 'autocontinue', group: 'Build how', summary: 'go on when resolutions settle every conflict', negated: 'stop at every conflict', affects: resuming },
  { name: 'on-failure', value: 'policy', choices: failurePolicies, group: 'Build how', summary: 'choose what a failing topic does', affects: [...building, 'fetch'] },
  { name: 'test', value: 'command', group: 'Build how', summary: 'run a command on the result', affects: [...building, 'push'] },
  { name: 'dry-run', short: 'n', group: 'Build how', summary: 'report what a rebuild would do' },
  { name: 'fresh', group: 'Build how', summary: 'reuse nothing from the last build', affects: building },
  { name: 'checkout', group: 'Build how', summary: 'update the work tree', negated: 'leave the work tree alone', affects: [...building, 'create', 'undo'] },
  { name: 'verify', group: 'Build how', summary: 'run hooks', negated: 'run no hooks', affects: resuming },
  { name: 'prefix', value: 'text', group: 'Build how', summary: 'put text before each topic', affects: findingTopics },

  { name: 'continue', action: true, group: 'At a stop', summary: 'go on after a stop' },
  { name: 'skip', action: true, group: 'At a stop', summary: 'go on without the stopped step' },
  { name: 'restart', action: true, group: 'At a stop', summary: 'plan again, with the topics as they are now' },
  { name: 'abort', action: true, group: 'At a stop', summary: 'give up the run' },

  { name: 'learn', action: true, group: 'Resolve', summary: 'recover resolutions and fixups from the branch' },
  { name: 'record-fixup', value: 'topic', action: true, group: 'Resolve', summary: 'make the staged changes part of a merge' },
  { name: 'with', value: 'topic', group: 'Resolve', summary: 'name the other topic that the fixup needs' },
  { name: 'drop-fixup', value: 'topic', repeats: true, action: true, group: 'Resolve', summary: 'drop the fixups of a topic' },
  { name: 'fixups', action: true, group: 'Resolve', summary: 'list the fixups' },
  { name: 'forget', value: 'topic', repeats: true, action: true, group: 'Resolve', summary: 'drop the resolutions of a topic' },

  { name: 'status', short: 's', action: true, group: 'Inspect', summary: 'show the state of each topic' },
  { name: 'exit-code', group: 'Inspect', summary: 'exit 1 unless the branch is fit to release', affects: ['status'] },
  { name: 'conflicts', action: true, group: 'Inspect', summary: 'show which topics conflict with each other' },
  { name: 'cat', action: true, group: 'Inspect', summary: 'print the sheet' },
  { name: 'list', short: 'l', action: true, group: 'Inspect', summary: 'list the branches that have sheets' },
  { name: 'log', action: true, group: 'Inspect', summary: 'list the builds' },
  { name: 'diff', action: true, group: 'Inspect', summary: 'compare the last two builds' },
  { name: 'graph', action: true, group: 'Inspect', summary: 'draw which branch is built from which' },

  { name: 'fetch', action: true, group: 'Share', summary: 'fetch sheets, resolutions and topics' },
  { name: 'push', action: true, group: 'Share', summary: 'push the branch, its sheet and its records' },
  { name: 'comment', action: true, group: 'Share', summary: 'tell each request that was left out why' },
  { name: 'remote', value: 'name', group: 'Share', summary: 'choose the remote', affects: findingTopics.filter((name) => !['create', 'add', 'remove'].includes(name)) },
  { name: 'export', value: 'dir', repeats: true, action: true, group: 'Share', summary: 'write the last build as a quilt series' },
  { name: 'linearize', value: 'branch', repeats: true, action: true, group: 'Share', summary: 'write the last build as a branch with no merges' },

  { name: 'format', value: 'format', choices: ['text', 'json', 'markdown', 'html', 'dot', 'mermaid'], group: 'Output', summary: 'choose the output format' },
  { name: 'color', value: 'when', choices: ['auto', 'always', 'never'], optionalValue: true, group: 'Output', summary: 'use colour', negated: 'use no colour' },
  { name: 'quiet', short: 'q', group: 'Output', summary: 'print less' },
  { name: 'verbose', short: 'v', group: 'Output', summary: 'explain more' },
  { name: 'version', group: 'Output', summary: 'print the version' },
  { name: 'help', short: 'h', group: 'Output', summary: 'print the usage' },
] as const satisfies readonly Option[];

export type OptionName = (typeof optionTable)[number]['name'];

export const allOptions: readonly (Option & { name: OptionName })[] = optionTable;
