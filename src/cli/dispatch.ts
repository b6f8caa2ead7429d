// Runs the actions of a command line in their fixed order, and gives the exit code.
import { changeSheet, type ChangedSheet } from '../commands/change-sheet.ts';
import { deleteSheet } from '../commands/delete.ts';
import { apply, rebuild } from '../commands/rebuild.ts';
import { abortRun, continueRun, skipStep } from '../commands/resume.ts';
import { readStatus } from '../commands/status/status.ts';
import { currentBranch, requireBranchName } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { fatal } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import type { RunReport } from '../replay/run/drive.ts';
import { refuseDuringStop } from '../replay/run/preflight.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { loadCheckpoint } from '../store/checkpoint.ts';
import { withLock } from '../store/lock.ts';
import { listSheets, requireSheet } from '../store/sheets.ts';
import type { Arguments } from './arguments.ts';
import { exitCodeOf, exitCodes } from './exit-codes.ts';
import type { OptionName } from './option-table.ts';
import type { Output } from './output.ts';
import { overridesFrom, prefixFrom, settingsFrom } from './settings.ts';

const readOnly: OptionName[] = ['cat', 'status', 'list'];
const sheetChanges: OptionName[] = ['create', 'generate', 'file', 'add', 'remove', 'edit'];

export function dispatch(repo: Repository, args: Arguments, output: Output): Promise<number> {
  const context = { repo, listener: output.listener };
  if (args.has('dry-run') || args.actions.every((action) => readOnly.includes(action)))
    return runActions(context, args, output);
  return withLock(repo, () => {
    if (args.has('continue', 'skip', 'abort')) return resume(context, args, output);
    refuseDuringStop(repo);
    return runActions(context, args, output);
  });
}

async function resume(context: Context, args: Arguments, output: Output): Promise<number> {
  if (args.has('abort')) {
    output.notice(await abortRun(context));
    return exitCodes.done;
  }
  return showRun(
    context,
    output,
    await (args.has('skip') ? skipStep : continueRun)(context, overridesFrom(args)),
  );
}

async function runActions(context: Context, args: Arguments, output: Output): Promise<number> {
  const { repo } = context;
  if (args.has('list')) {
    output.list(await listSheets(repo));
    return exitCodes.done;
  }
  const name = await chooseName(repo, args);
  const prefix = prefixFrom(args, repo);
  if (args.has('delete')) output.notice(await deleteSheet(repo, name));

  const edited = args.has(...sheetChanges)
    ? await runSheetChanges(context, args, output, name)
    : undefined;
  const sheet = async (): Promise<Sheet> => edited?.sheet ?? loadSheet(context, name);
  if (args.has('cat')) output.raw((await requireSheet(repo, name)).bytes);

  // A generated sheet describes the branch as it is, so there is nothing to rebuild.
  const due =
    edited?.changed &&
    !args.has('generate', 'apply') &&
    repo.config.flag('integration.autorebuild') === true;
  const runs = [
    ...((args.flag('rebuild') ?? due) ? [rebuild] : []),
    ...(args.has('apply') ? [apply] : []),
  ];
  let code: number = exitCodes.done;
  for (const start of runs) {
    code = Math.max(
      code,
      showRun(context, output, await start(context, await sheet(), settingsFrom(args, repo))),
    );
    if (code === exitCodes.stopped) return code;
  }
  if (args.has('status')) {
    output.status(await readStatus(context, await sheet(), prefix));
  }
  return code;
}

async function runSheetChanges(
  context: Context,
  args: Arguments,
  output: Output,
  name: string,
): Promise<ChangedSheet> {
  const { prefix, checkout, dryRun } = settingsFrom(args, context.repo);
  const edited = await changeSheet(context, {
    name,
    start: (['create', 'generate'] as const).find((action) => args.has(action)),
    base: args.names[1],
    file: args.value('file'),
    add: args.values('add'),
    remove: args.values('remove'),
    edit: args.has('edit'),
    prefix,
    checkout,
    dryRun,
  });
  for (const notice of edited.notices) output.notice(notice);
  return edited;
}

async function chooseName(repo: Repository, args: Arguments): Promise<string> {
  const given = args.names[0]?.replace(/^refs\/heads\//, '');
  const name = given ?? loadCheckpoint(repo)?.builds[0]?.sheet ?? (await currentBranch(repo.git));
  if (name !== null) return requireBranchName(name);
  throw fatal(
    'HEAD is detached, so there is no branch to go by',
    "name the integration branch; 'git reintegrate --list' shows them",
  );
}

function showRun({ repo }: Context, output: Output, report: RunReport): number {
  output.run(repo, report);
  return exitCodeOf(report);
}
