// Runs the actions of a command line in their fixed order, and gives the exit code.
import { changeSheet } from '../commands/change-sheet.ts';
import { deleteSheet } from '../commands/delete.ts';
import { exportSeries } from '../commands/export.ts';
import { forget } from '../commands/forget.ts';
import { linearize } from '../commands/linearize.ts';
import { apply, rebuild, rebuildAll } from '../commands/rebuild.ts';
import { abortRun, continueRun, skipStep } from '../commands/resume.ts';
import { fetchAll } from '../commands/share/fetch.ts';
import { pushAll } from '../commands/share/push.ts';
import { undo } from '../commands/undo.ts';
import { requireBranchName } from '../git/refs.ts';
import { requireRemote } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { Fatal, Refusal } from '../problem.ts';
import type { Context } from '../replay/core/listener.ts';
import { readFamily } from '../replay/plan/family.ts';
import type { RunReport } from '../replay/run/drive.ts';
import { refuseDuringStop } from '../replay/run/preflight.ts';
import type { Settings } from '../store/checkpoint.ts';
import { withLock } from '../store/lock.ts';
import { listSheets, requireSheet } from '../store/sheets.ts';
import type { Arguments } from './arguments.ts';
import { exitCodeOf, exitCodes } from './exit-codes.ts';
import type { OptionName } from './option-table.ts';
import type { Output } from './output.ts';
import { showReports } from './reports.ts';
import { overridesFrom, settingsFrom } from './settings.ts';
import { Subject } from './subject.ts';

const readOnly: OptionName[] = ['cat', 'status', 'list', 'log', 'diff', 'graph', 'export'];
const sheetChanges: OptionName[] = [
  'create',
  'generate',
  'file',
  'add',
  'remove',
  'prune',
  'edit',
  'learn',
  'record-fixup',
];

export function dispatch(repo: Repository, args: Arguments, output: Output): Promise<number> {
  const invocation = new Invocation({ repo, listener: output.listener }, args, output);
  if (args.has('dry-run') || args.actions.every((action) => readOnly.includes(action))) {
    return invocation.run();
  }
  return withLock(repo, () => {
    if (args.has('continue', 'skip', 'abort')) return invocation.resume();
    refuseDuringStop(repo);
    return invocation.run();
  });
}

class Invocation {
  private readonly repo: Repository;
  private readonly settings: Settings;
  private readonly subject: Subject;

  constructor(
    private readonly context: Context,
    private readonly args: Arguments,
    private readonly output: Output,
  ) {
    this.repo = context.repo;
    this.subject = new Subject(context, args.names[0]);
    this.settings = settingsFrom(args, context.repo);
  }

  async resume(): Promise<number> {
    const { context, args, output } = this;
    if (args.has('abort')) {
      output.notice(await abortRun(context));
      return exitCodes.done;
    }
    const report = await (args.has('skip') ? skipStep : continueRun)(context, overridesFrom(args));
    const code = this.showRun(report);
    const { settings, builds } = report.run;
    if (settings.push && code !== exitCodes.stopped) {
      await this.push(
        builds.map((build) => build.sheet),
        settings,
      );
    }
    return code;
  }

  async run(): Promise<number> {
    const { context, repo, args, output, settings, subject } = this;
    if (args.has('push')) requireRemote(repo, settings.remote);
    for (const branch of [...args.values('linearize'), ...args.values('onto')]) {
      requireBranchName(branch);
    }

    if (args.has('list')) output.list(await listSheets(repo));
    if (args.has('delete')) output.notice(await deleteSheet(repo, await subject.name()));
    if (args.has('fetch')) await this.fetch();
    const changed = args.has(...sheetChanges) && (await this.changeSheet());
    if (args.has('forget')) {
      output.notice(await forget(context, await subject.sheet(), args.values('forget'), settings));
    }
    if (args.has('cat')) output.raw((await requireSheet(repo, await subject.name())).bytes);
    if (args.has('undo')) output.notice(await undo(context, await subject.name(), settings));
    const code = await this.build(changed);
    if (code === exitCodes.stopped) return code;
    for (const folder of args.values('export')) {
      output.notice(await exportSeries(context, await subject.name(), folder));
    }
    for (const branch of args.values('linearize')) {
      output.notice(await linearize(repo, await subject.name(), branch));
    }
    if (args.has('push')) await this.push(await this.namesToPush(), settings);
    const verdict = await showReports(context, args, settings, subject, output);
    return code || verdict;
  }

  private async fetch(): Promise<void> {
    const { context, settings } = this;
    const { news, clashes, unreachable } = await fetchAll(context, settings);
    this.output.notice({
      message: `Fetched from ${settings.remote}${news.length > 0 ? ':' : '; the sheets and resolutions have nothing new.'}`,
      details: news,
    });
    const only = this.subject.given;
    const blocking = [...clashes]
      .filter(([name]) => name === (only ?? name))
      .map(([, problem]) => problem);
    for (const problem of clashes.values()) {
      if (!blocking.includes(problem)) context.listener.warn(problem);
    }
    // A contributor's server that is down must not cost an unattended build.
    if (unreachable.length > 0 && settings.onFailure === 'stop') {
      throw new Fatal([...blocking, ...unreachable]);
    }
    for (const problem of unreachable) context.listener.warn(problem);
    if (blocking.length > 0) throw new Refusal(blocking);
  }

  private async changeSheet(): Promise<boolean> {
    const { args } = this;
    const changes = {
      name: await this.subject.name(),
      start: (['create', 'generate'] as const).find((action) => args.has(action)),
      base: args.names[1],
      file: args.value('file'),
      add: args.values('add'),
      remove: args.values('remove'),
      prune: args.has('prune'),
      edit: args.has('edit'),
      learn: args.has('learn'),
      recordFixup: args.value('record-fixup'),
    };
    const { sheet, changed, notices } = await changeSheet(this.context, changes, this.settings);
    this.subject.changedSheet = sheet;
    for (const notice of notices) this.output.notice(notice);
    return changed;
  }

  private async build(changed: boolean): Promise<number> {
    const { context, args, settings, subject } = this;
    // What was generated or learned describes the branch as it is, so there is nothing to rebuild.
    const due =
      changed &&
      !args.has('generate', 'learn', 'apply', 'undo') &&
      this.repo.config.flag('integration.autorebuild');
    let code: number = exitCodes.done;
    if (args.flag('rebuild') ?? due) {
      code = this.showRun(
        args.has('all')
          ? await rebuildAll(context, await subject.root(), settings)
          : await rebuild(context, await subject.sheet(), settings),
      );
    }
    if (code === exitCodes.stopped || !args.has('apply')) return code;
    return (
      this.showRun(await apply(context, await subject.sheet(), settings, args.value('onto'))) ||
      code
    );
  }

  private async push(names: readonly string[], settings: Settings): Promise<void> {
    const { remote } = settings;
    const details = await pushAll(this.context, names, settings);
    this.output.notice({
      message: details.length > 0 ? `Pushed to ${remote}:` : `${remote} has everything already.`,
      details,
    });
  }

  private showRun(report: RunReport): number {
    this.output.run(this.repo, report);
    return exitCodeOf(report);
  }

  private async namesToPush(): Promise<string[]> {
    if (!this.args.has('all')) return [await this.subject.name()];
    return (await readFamily(this.context, this.settings, await this.subject.root())).map(
      ({ sheet }) => sheet.name,
    );
  }
}
