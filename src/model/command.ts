// What a caller asks for: any number of actions, and how to do them. The command line and the
// library's methods both come down to this, and are held to the same rules.

import {
  type ActionFlag,
  actionsTaking,
  allActions,
  allFlags,
  allOptions,
  type Flags,
} from './flags.ts';

export interface Command extends Omit<Flags, 'file' | 'edit'> {
  /** The integration branch; the current one if none is given. */
  readonly name?: string;
  /** For `create` and `generate`. */
  readonly base?: string;
  /** A path, or the bytes themselves. */
  readonly file?: string | NodeJS.ReadableStream;
  readonly edit?: Editor;
  /** `add`, `remove` and the like once more, in the order in which they were typed. */
  readonly topics?: readonly TopicChange[];
  /** A status lists only the newest commits of a long topic. */
  readonly isBrief?: boolean;
}

export const topicActions = ['add', 'remove', 'park', 'pin', 'unpin'] as const;
export type TopicChange = Readonly<{ action: (typeof topicActions)[number]; rev: string }>;

/** Changes the file at `path`, and says whether that ended well. */
export type Editor = (path: string) => Promise<boolean>;

/** In the order in which they run. */
export function actionsOf(command: Command): typeof allActions {
  return allActions.filter(({ name }) => command[name]);
}

export function topicChangesOf(command: Command): readonly TopicChange[] {
  return (
    command.topics ??
    topicActions.flatMap((action) => (command[action] ?? []).map((rev) => ({ action, rev })))
  );
}

/** A dry run is of a rebuild, unless it is of `apply` or `rewind`. With no action, the status is asked for. */
export function withImpliedAction(command: Command): Command {
  if (command.dryRun && !command.apply && !command.rewind) return { ...command, rebuild: true };
  return actionsOf(command).length > 0 ? command : { ...command, status: true };
}

export function hasEffect(command: Command, ...effects: ActionFlag['effect'][]): boolean {
  return actionsOf(command).some(({ effect }) => effects.includes(effect));
}

export function changesSheet(command: Command): boolean {
  return hasEffect(command, 'edits', 'starts');
}

/** Whether integration.autorebuild decides if a rebuild follows. */
export function mayAutorebuild(command: Command): boolean {
  return (
    command.rebuild === undefined &&
    changesSheet(command) &&
    !actionsOf(command).some(({ noAutorebuild }) => noAutorebuild)
  );
}

/** Whether it needs no lock. A dry run writes only what it fetches. */
export function onlyReads(command: Command): boolean {
  return command.dryRun
    ? !command.fetch
    : actionsOf(command).every(({ effect }) => effect === 'reads');
}

/** What is wrong with this combination of flags, if anything. `spell` names one as the caller would. */
export function faultOfCommand(
  command: Command,
  spell: (flag: string) => string,
): string | undefined {
  const actions = actionsOf(command);
  const given = allFlags.filter(({ name }) => command[name]).map(({ name }): string => name);
  const clash = (one: string, other: string): string =>
    `${spell(one)} cannot be combined with ${spell(other)}`;
  const ofWorkspace = faultInWorkspace(command, spell);
  if (ofWorkspace) return ofWorkspace;
  const untried = command.dryRun ? actions.find(({ dry }) => !dry) : undefined;
  if (untried) return clash('dryRun', untried.name);
  for (const { name, rivals = [], needs } of actions) {
    const barred = rivals === 'any action' ? actions.map((each) => each.name) : rivals;
    const rival = barred.find((other) => other !== name && given.includes(other));
    if (rival) return clash(name, rival);
    if (needs && !command[needs]) return `${spell(name)} goes with ${spell(needs)}`;
  }
  if (command.import && command.entry?.[1]) {
    return `${spell('entry')} is given twice, and ${spell('import')} takes one`;
  }
  const isAtStop = actions.some((action) => action.isAtStop);
  for (const { name, isStrict } of allOptions.filter(
    (option) => command[option.name] !== undefined,
  )) {
    const takers = actionsTaking(name);
    const isOfStart =
      (takers.includes('rebuild') || takers.includes('apply')) && !takers.includes('continue');
    if (isAtStop && isOfStart) {
      return `${spell(name)} cannot change during a stop: the options from the start still hold`;
    }
    if (isStrict && command[name] && !takers.some((action) => command[action])) {
      return `${spell(name)} goes with ${takers.map(spell).join(' or ')}`;
    }
  }
  return undefined;
}

function faultInWorkspace(command: Command, spell: (flag: string) => string): string | undefined {
  const { workspace: file, jobs, name } = command;
  if (file === undefined) {
    const stray = (['locked', 'jobs', 'entry'] as const).find(
      (option) => command[option] && !(option === 'entry' && command.import),
    );
    const or = stray === 'entry' ? `${spell('import')} or ` : '';
    return stray && `${spell(stray)} goes with ${or}${spell('workspace')}`;
  }
  const other = actionsOf(command).find((action) => !action.takes?.includes('workspace'));
  if (other && (changesSheet(command) || ['graduate', 'revert', 'delete'].includes(other.name))) {
    return `${spell(other.name)} would change a sheet, and a workspace has those in its file: edit '${file}'`;
  }
  if (other) {
    return `${spell(other.name)} is for one repository: run it in that folder, without ${spell('workspace')}`;
  }
  if (name !== undefined) {
    return `a workspace names its own branches: choose folders with ${spell('entry')}`;
  }
  const narrow = (['all', 'short', 'topic', 'since', 'patch'] as const).find((it) => command[it]);
  if (narrow) return `${spell(narrow)} cannot be combined with ${spell('workspace')}`;
  if (jobs !== undefined && !/^[1-9]\d{0,3}$/.test(jobs)) {
    return `bad value '${jobs}' for ${spell('jobs')}: give a number from 1 on`;
  }
  return file === '' ? `${spell('workspace')} needs the path of a file` : undefined;
}

/** The command that shows a branch's resolutions of this topic. */
export function reviewCommand(name: string, topic: string | undefined): Flags & { name: string } {
  return { resolutions: true, patch: true, topic: topic ? [topic] : [], name };
}
