// Every action and option, once. The command line, the library, -h, the completions and the hints
// are made from these tables, and a test holds the man page to them.
import { failurePolicies } from './settings.ts';

export interface Flag {
  /** As the library spells it. On the command line, `dryRun` is `--dry-run`. */
  name: string;
  short?: string;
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
  /** An option that every action takes. */
  isGeneral?: true;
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
  /** It ends a stop, or goes on from one. */
  isAtStop?: true;
  /** -h gives it a line of its own. */
  isEveryday?: true;
  /** The arguments of a command that uses it. */
  example: string;
  /** How many names it takes, if not one at most. */
  names?: readonly [least: number, most: number];
}

// prettier-ignore
const optionRows = [
  { name: 'entry', value: 'text', repeats: true, isStrict: true, summary: 'choose a part of the file to import, or a folder of the workspace' },
  { name: 'workspace', value: 'path', isStrict: true, summary: 'work on every repository of that file' },
  { name: 'locked', isStrict: true, summary: 'build exactly what the lock of the workspace says' },
  { name: 'jobs', short: 'j', value: 'n', isStrict: true, summary: 'work on so many repositories at once' },
  { name: 'appendOnly', isStrict: true, summary: 'write a sheet that only adds to its branch' },
  { name: 'onto', value: 'branch', isStrict: true, summary: 'apply or graduate to this branch' },
  { name: 'all', isStrict: true, summary: 'every sheet, or those linked to the name' },
  { name: 'autocontinue', summary: 'go on when resolutions settle every conflict', negated: 'stop at every conflict' },
  { name: 'onFailure', value: 'policy', choices: failurePolicies, summary: 'choose what a failing topic does' },
  { name: 'atLeast', value: 'n', summary: 'move no branch unless that many topics are in' },
  { name: 'test', value: 'command', summary: 'run a command on the result' },
  { name: 'dryRun', short: 'n', summary: 'report what a rebuild would do' },
  { name: 'fresh', summary: 'reuse nothing from the last build' },
  { name: 'checkout', summary: 'update the work tree', negated: 'leave the work tree alone' },
  { name: 'verify', summary: 'run hooks', negated: 'run no hooks' },
  { name: 'prefix', value: 'text', summary: 'put text before each topic' },
  { name: 'with', value: 'topic', isStrict: true, summary: 'name the other topic that the fixup needs' },
  { name: 'topic', value: 'topic', repeats: true, isStrict: true, summary: 'show only this topic' },
  { name: 'since', value: 'build', isStrict: true, summary: 'show what has happened since this build or date' },
  { name: 'patch', short: 'p', isStrict: true, summary: 'show the change itself' },
  { name: 'short', isStrict: true, summary: 'give a line for each topic, and what to run next' },
  { name: 'exitCode', isStrict: true, summary: 'exit 1 unless the branch is fit to release' },
  { name: 'remote', value: 'name', summary: 'choose the remote' },
  { name: 'format', value: 'format', choices: ['text', 'json', 'markdown', 'html', 'dot', 'mermaid'], isGeneral: true, summary: 'choose the output format' },
  { name: 'color', value: 'when', choices: ['auto', 'always', 'never'], optionalValue: true, isGeneral: true, summary: 'use colour', negated: 'use no colour' },
  { name: 'quiet', short: 'q', isGeneral: true, summary: 'print less' },
  { name: 'verbose', short: 'v', isGeneral: true, summary: 'explain more' },
  { name: 'version', isGeneral: true, summary: 'print the version' },
  { name: 'help', short: 'h', isGeneral: true, summary: 'print the usage' },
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
const resuming = { effect: 'writes', isAtStop: true, rivals: 'any action', names: [0, 0], takes: ['autocontinue', 'verify'], formats: ['json', 'markdown'] } as const;
const reporting = { effect: 'reads' } as const;

/** In the order in which the actions of one command run. Those on topics run as they were typed. */
// prettier-ignore
const actionRows = [
  { name: 'continue', ...resuming, summary: 'go on after a stop, once you have resolved the conflict', isEveryday: true, example: '--continue' },
  { name: 'skip', ...resuming, summary: 'go on without the stopped step', isEveryday: true, example: '--skip' },
  { name: 'restart', ...resuming, summary: 'plan again, with the topics as they are now', example: '--restart' },
  { name: 'abort', ...resuming, takes: [], formats: [], summary: 'give up the stopped run, and put everything back', isEveryday: true, example: '--abort' },
  { name: 'setup', effect: 'writes', rivals: 'any action', names: [0, 0], takes: ['remote'], summary: "get the remote's sheets, and make this clone ready for them", isEveryday: true, example: '--setup' },
  { name: 'fetch', effect: 'writes', dry: true, takes: [...family, ...several, 'onFailure'], summary: 'fetch sheets, resolutions and topics', isEveryday: true, example: '--fetch --rebuild pu' },
  { name: 'create', short: 'c', ...starting, takes: ['prefix', 'checkout', 'appendOnly'], names: [1, 2], rivals: ['generate', 'learn', 'recordFixup'], summary: 'make a new branch and its sheet', isEveryday: true, example: '--create pu master --add=fix-parser' },
  { name: 'generate', short: 'g', ...starting, takes: [...naming, 'appendOnly'], adds: [...adds, 'learn'], names: [0, 2], noAutorebuild: true, summary: 'write the sheet from history', example: '--generate --learn pu master' },
  { name: 'file', value: 'path', ...editing, summary: 'replace the sheet with a file', example: '--file=sheet.txt pu' },
  { name: 'import', value: 'path', ...editing, takes: ['entry', 'prefix'], rivals: ['generate', 'file'], summary: 'write the sheet from the file of another tool', example: '--import=repos.yaml --entry=addons/web pu' },
  { name: 'add', short: 'a', ...ofTopic, value: 'rev', takes: ['prefix', 'all'], summary: 'add a topic to the sheet', isEveryday: true, example: '--add=fix-parser --rebuild pu' },
  { name: 'remove', ...ofTopic, value: 'rev', summary: 'remove a topic from the sheet', isEveryday: true, example: '--remove=fix-parser pu' },
  { name: 'park', ...ofTopic, summary: 'set a topic aside until it is added again', example: '--park=fix-parser pu' },
  { name: 'pin', ...ofTopic, summary: 'hold a topic at its last built version', example: '--pin=fix-parser pu' },
  { name: 'unpin', ...ofTopic, summary: 'let a pinned topic follow its branch', example: '--unpin=fix-parser pu' },
  { name: 'prune', ...editing, takes: family, summary: 'remove the topics that have landed', example: '--prune --rebuild pu' },
  { name: 'edit', short: 'e', effect: 'edits', adds, summary: 'open the sheet in your editor', isEveryday: true, example: '--edit pu' },
  { name: 'dropFixup', value: 'topic', repeats: true, effect: 'edits', takes: naming, adds, rivals: ['learn', 'recordFixup'], summary: 'drop the fixups of a topic', example: '--drop-fixup=fix-parser pu' },
  { name: 'learn', ...starting, rivals: ['recordFixup'], noAutorebuild: true, summary: 'recover resolutions and fixups from the branch', example: '--learn pu' },
  { name: 'recordFixup', value: 'topic', ...starting, takes: [...naming, 'with'], summary: 'make the staged changes part of a merge', example: '--record-fixup=fix-parser --with=new-api pu' },
  { name: 'forget', value: 'topic', repeats: true, effect: 'forgets', takes: naming, summary: 'drop the resolutions of a topic', example: '--forget=fix-parser pu' },
  { name: 'cat', ...reporting, summary: 'print the sheet', example: '--cat pu' },
  { name: 'undo', effect: 'writes', takes: [...family, 'checkout'], adds: ['fetch', 'push'], rivals: ['rebuild', 'apply', 'create'], noAutorebuild: true, summary: 'put the branch back to before the last build', isEveryday: true, example: '--undo pu' },
  { name: 'rebuild', short: 'r', ...building, dry: true, takes: [...running, ...several, 'locked', 'all', 'atLeast'], formats: ['json', 'markdown', 'html'], summary: 'build the branch again: merge each topic of the sheet', negated: 'do not rebuild after a change', isEveryday: true, example: '--rebuild --autocontinue pu' },
  { name: 'rewind', ...building, dry: true, takes: [...running, 'atLeast'], rivals: ['rebuild', 'apply', 'graduate', 'revert', 'undo', 'all'], summary: 'start an append-only branch again from the default branch', example: '--rewind --push next' },
  { name: 'apply', ...building, dry: true, takes: [...running, 'onto'], rivals: ['all'], summary: 'replay the sheet on the current branch', example: '--apply --onto=staging pu' },
  { name: 'graduate', value: 'topic', repeats: true, ...building, takes: [...running, 'onto', 'atLeast'], needs: 'onto', rivals: ['revert', 'rebuild', 'apply', 'undo', 'all'], summary: 'merge a topic into the branch given with --onto', example: '--graduate=fix-parser --onto=next pu' },
  { name: 'revert', value: 'topic', repeats: true, ...building, takes: running, rivals: ['rebuild', 'apply', 'undo', 'all'], summary: 'revert a topic out of an append-only branch', example: '--revert=fix-parser next' },
  { name: 'export', value: 'dir', repeats: true, effect: 'reads', summary: 'write the last build as a quilt series', example: '--export=../patches pu' },
  { name: 'linearize', value: 'branch', repeats: true, effect: 'writes', summary: 'write the last build as a branch with no merges', example: '--linearize=pu-linear pu' },
  { name: 'push', effect: 'writes', takes: [...family, ...several, 'test'], summary: 'push the branch, its sheet and its resolutions', isEveryday: true, example: '--push pu' },
  { name: 'propose', effect: 'writes', takes: naming, adds: ['fetch', 'push'], rivals: ['all', 'apply'], formats: ['json'], summary: 'open or update one request from the branch into its base', example: '--propose --rebuild --push combined' },
  { name: 'comment', effect: 'writes', takes: family, summary: 'tell each request that was left out why', example: '--comment --rebuild --on-failure=skip pu' },
  { name: 'log', ...reporting, formats: ['json'], summary: 'list the builds', example: '--log pu' },
  { name: 'diff', ...reporting, takes: [...several, 'topic', 'since', 'patch'], formats: ['json', 'markdown'], summary: 'compare the last build with the one before, or an earlier one', example: '--diff --since=1.week.ago -p pu' },
  { name: 'resolutions', ...reporting, takes: [...naming, 'topic', 'since', 'patch'], formats: ['json'], summary: 'list the resolutions', example: '--resolutions -p --topic=fix-parser pu' },
  { name: 'fixups', ...reporting, takes: [...naming, 'topic', 'patch'], formats: ['json'], summary: 'list the fixups', example: '--fixups -p pu' },
  { name: 'why', value: 'path', ...reporting, takes: naming, formats: ['json'], summary: 'say what put a file, or its :<line>, into the last build', example: '--why=src/main.c:12 pu' },
  { name: 'graph', ...reporting, takes: family, formats: ['json', 'dot', 'mermaid'], summary: 'draw which branch is built from which', example: '--graph pu' },
  { name: 'status', short: 's', ...reporting, takes: [...family, ...several, 'exitCode', 'short', 'topic', 'since'], adds: ['fetch'], formats: ['json', 'markdown', 'html'], summary: 'show the state of each topic', isEveryday: true, example: '--status --short pu' },
  { name: 'conflicts', ...reporting, takes: naming, rivals: ['all'], formats: ['json', 'markdown', 'html', 'dot', 'mermaid'], summary: 'show which topics conflict with each other', example: '--conflicts pu' },
  { name: 'list', short: 'l', ...reporting, rivals: 'any action', names: [0, 0], formats: ['json'], summary: 'list the branches that have sheets', isEveryday: true, example: '--list' },
  { name: 'delete', short: 'd', effect: 'writes', rivals: 'any action', names: [1, 1], summary: 'remove the sheet', example: '--delete pu' },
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
