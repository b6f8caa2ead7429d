// The statuses that a command asks for, with as much detail as its report shows.
import type { Context } from '../context.ts';
import type { Command } from '../model/command.ts';
import { type BranchStatus, briefLength, type StatusLine } from '../model/status.ts';
import { isMerge, nameOf } from '../model/step.ts';
import { isNamed } from '../model/topic.ts';
import { unlessBadInput } from '../problem.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { prunable } from './change/prune.ts';
import { readScope } from './change/scope.ts';
import { findStart } from './review/since.ts';
import { notInSheet } from './revs/find-topic.ts';
import { withHolders } from './status/also-in.ts';
import { readFamilyStatus } from './status/family.ts';
import { withNews } from './status/news.ts';
import { nextCommand } from './status/next-command.ts';
import { withStacks } from './status/stacked.ts';
import { readOwnStatus } from './status/status.ts';

/** That of one sheet, or those of a family. A family without a root is every sheet. */
export async function readStatuses(
  context: Context,
  command: Command,
  of: { sheet: Sheet } | { root: Sheet | undefined },
): Promise<BranchStatus[]> {
  const listed = command.isBrief ? briefLength : Infinity;
  const own =
    'sheet' in of
      ? [{ ...(await readOwnStatus(context, of.sheet, listed)), needs: [] }]
      : await readFamilyStatus(context, listed, of.root);
  const isDetailed = !command.isBrief || command.short === true || command.format === 'html';
  const plain = await withHolders(context, own, isDetailed);
  if (!isDetailed) return plain;

  const { since, short, topic } = command.status ? command : ({} as Command);
  const start =
    since === undefined
      ? undefined
      : await findStart(
          context.repo,
          plain.map(({ branch }) => branch),
          since,
        );
  const statuses: BranchStatus[] = [];
  for (const each of plain) {
    const stacked = await withStacks(context, each);
    const status = start ? await withNews(context, stacked, start.get(each.branch)) : stacked;
    statuses.push(short ? await withNextCommand(context, status) : status);
  }
  return topic ? narrowed(context, statuses, topic) : statuses;
}

async function withNextCommand(context: Context, status: BranchStatus): Promise<BranchStatus> {
  const scope = await readScope(context, [status.branch]);
  // A sheet that is only included has no branch to build.
  const [name = status.branch] = scope.usersOf(status.branch);
  if (name !== status.branch) return { ...status, next: { status: true, short: true, name } };
  const hasLanded = status.lines.some(({ topic }) => topic?.state === 'merged');
  const goes = hasLanded ? await unlessBadInput(() => prunable(context, scope)) : undefined;
  const lines = status.lines.map((line) =>
    isMerge(line.step) && goes?.(line.step) ? { ...line, isPrunable: true } : line,
  );
  return {
    ...status,
    lines,
    next: await nextCommand(context, { ...status, lines }, [...scope.own, ...scope.shared]),
  };
}

/** The verdict stays that on the whole branch. */
function narrowed(
  { settings }: Context,
  statuses: readonly BranchStatus[],
  wanted: readonly string[],
): BranchStatus[] {
  const isOf = ({ step, topic }: StatusLine, typed: string): boolean =>
    (topic !== undefined || step.kind === 'pick') &&
    isNamed({ id: nameOf(step, 'id'), rev: nameOf(step, 'rev') }, typed, settings.prefix);
  const all = statuses.flatMap(({ lines, since }) => [...lines, ...(since?.gone ?? [])]);
  const unknown = wanted.find((typed) => !all.some((line) => isOf(line, typed)));
  if (unknown !== undefined) {
    const names = all.flatMap(({ step, topic }) => (topic ? nameOf(step, 'id') : []));
    throw notInSheet(statuses[0]?.branch ?? '', unknown, names);
  }
  // A topic's fixups are part of it.
  const only = (lines: readonly StatusLine[]): StatusLine[] => {
    let isWanted = false;
    return lines.filter((line) => {
      if (line.step.kind !== 'fixup') isWanted = wanted.some((typed) => isOf(line, typed));
      return isWanted;
    });
  };
  return statuses.map(({ lines, since, ...rest }) => ({
    ...rest,
    lines: only(lines),
    since: since && { ...since, gone: only(since.gone) },
  }));
}
