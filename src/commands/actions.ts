// Runs the actions of a command in their fixed order.
import type { Context } from '../context.ts';
import { requireForge } from '../forge/place.ts';
import { requireBranchName } from '../git/refs.ts';
import { requireRemote } from '../git/remote.ts';
import { type Repository, runMaintenance } from '../git/repository.ts';
import { changesSheet, type Command, mayAutorebuild, onlyReads } from '../model/command.ts';
import type { Notice, Report } from '../model/report.ts';
import { isPublished, type Run, type RunReport, verdictOf } from '../model/run.ts';
import type { Settings } from '../model/settings.ts';
import { shortRef } from '../model/topic.ts';
import { readFamily } from '../replay/plan/family.ts';
import { settingsFrom } from '../replay/plan/settings.ts';
import { hasCheckpoint } from '../store/checkpoint.ts';
import { withLock } from '../store/lock.ts';
import { findSheet, listSheets, requireSheet } from '../store/sheets.ts';
import { changeSheet } from './change/change-sheet.ts';
import { deleteSheet } from './delete.ts';
import { exportSeries } from './export/export.ts';
import { linearize } from './export/linearize.ts';
import { Fetcher } from './fetcher.ts';
import { reconcileFixups } from './fixups/reconcile.ts';
import { forget, forgetWithoutSheet } from './forget.ts';
import { Inspection } from './inspect.ts';
import { graduate, revert } from './move-topic.ts';
import { apply, rebuild, rebuildAll } from './rebuild.ts';
import { abortRun, continueRun, outdateStoppedRun, restartRun, skipStep } from './resume.ts';
import { pushAll } from './share/push.ts';
import { commentOnRequests } from './sources/comment.ts';
import { TargetBranch } from './target-branch.ts';
import { undo } from './undo.ts';

export type Reporter = (report: Report) => void;

export async function runCommand(
  context: Context,
  command: Command,
  report: Reporter,
): Promise<void> {
  const { repo, listener } = context;
  const outcomes: RunReport['outcome'][] = [];
  const invocation = new Invocation(context, command, (each) => {
    if (each.kind === 'run') outcomes.push(each.report.outcome);
    report(each);
  });
  // Nearly every action needs these, and they take a while to come.
  repo.objects.warmUp();
  listSheets(repo).catch(() => undefined);
  if (onlyReads(command)) return invocation.run();
  await withLock(repo, () => {
    if (command.resume) return invocation.resume();
    outdateStoppedRun(repo, command);
    return invocation.run();
  });
  const hasWritten = command.fetch || outcomes.some((outcome) => outcome !== 'unchanged');
  // At a stop, the user's next git command would meet its locks.
  if (!hasWritten || hasCheckpoint(repo)) return;
  // The work is done, so not even an interrupt makes it a failure.
  for (const line of await runMaintenance(repo).catch(() => [])) listener.relay(line);
}

class Invocation {
  private readonly repo: Repository;
  private settings: Settings;
  private target: TargetBranch;
  private lastRun: RunReport | undefined;

  constructor(
    private readonly context: Context,
    private readonly command: Command,
    private readonly report: Reporter,
  ) {
    this.repo = context.repo;
    this.target = new TargetBranch(context, command.name);
    this.settings = settingsFrom(context.repo, command);
  }

  async resume(): Promise<void> {
    const { context, command } = this;
    if (command.resume === 'abort') {
      this.notice(await abortRun(context));
      return;
    }
    const goOn = { continue: continueRun, skip: skipStep, restart: restartRun }[
      command.resume ?? 'continue'
    ];
    const report = await goOn(context, command);
    this.report({ kind: 'run', report });
    if (!isPublished(report)) return;
    const { settings, origin } = report.run;
    const sheets = sheetsOf(report.run);
    const own = settings.family ? (settings.outputs?.name ?? origin.branch) : sheets[0];
    if (settings.outputs && own) {
      await this.writeOutputs(settings.outputs, () => Promise.resolve(own));
    }
    if (settings.push) this.notice(await pushAll(context, sheets, settings));
    if (settings.comment) this.notice(await commentOnRequests(context, sheets, settings));
  }

  async run(): Promise<void> {
    const { context, repo, command, settings, target, report } = this;
    if (command.comment) await requireForge(repo, settings.remote);
    if (command.push) requireRemote(repo, settings.remote);
    for (const branch of [command.linearize ?? [], command.onto ?? []].flat()) {
      requireBranchName(branch);
    }

    if (command.list) report({ kind: 'list', names: await listSheets(repo) });
    if (command.delete) this.notice(await deleteSheet(repo, await target.name()));
    if (!onlyReads(command)) await reconcileFixups(context, settings.remote);
    const fetcher = command.fetch
      ? new Fetcher(context, command, settings, target, (notice) => this.notice(notice))
      : undefined;
    await fetcher?.fetch();
    const changed = changesSheet(command) && (await this.changeSheet());
    if (changed) await fetcher?.fetchNew();
    if (fetcher) this.settings = { ...settings, unreachable: await fetcher.finish() };
    if (command.forget?.length) this.notice(await this.forget(command.forget));
    if (command.cat) {
      const branch = await target.name();
      report({ kind: 'sheet', branch, bytes: (await requireSheet(repo, branch)).bytes });
    }
    // An undo sends its own push, since neither may happen without the other.
    if (command.undo) this.notice(...(await undo(context, await this.names(), settings)));
    const goesOn = await this.build(changed);
    const inspection = new Inspection(context, command, this.settings, this.target);
    if (goesOn) {
      await this.deliver();
      await inspection.run(report);
    }
    // The night on which the build stops is the one whose page is read.
    if (command.page) report({ kind: 'page', page: await inspection.page(this.lastRun) });
  }

  private async deliver(): Promise<void> {
    const { context, command, settings } = this;
    await this.writeOutputs(command, () => this.target.name());
    if (command.push && !command.undo) {
      this.notice(await pushAll(context, await this.names(), settings));
    }
    if (command.comment) {
      this.notice(await commentOnRequests(context, await this.names(), settings));
    }
  }

  private async writeOutputs(
    outputs: Pick<Command, 'export' | 'linearize'>,
    name: () => Promise<string>,
  ): Promise<void> {
    for (const folder of outputs.export ?? []) {
      this.notice(await exportSeries(this.context, await name(), folder));
    }
    for (const branch of outputs.linearize ?? []) {
      this.notice(await linearize(this.repo, await name(), branch));
    }
  }

  private async changeSheet(): Promise<boolean> {
    const { context, command, settings, target } = this;
    const { sheet, changed, notices } = await changeSheet(
      context,
      await target.name(),
      command,
      settings,
    );
    target.changedSheet = sheet;
    this.notice(...notices);
    return changed;
  }

  private async forget(names: readonly string[]): Promise<Notice> {
    const { context, settings, target } = this;
    const name = await target.name();
    const alone =
      !(await findSheet(this.repo, name)) &&
      (await forgetWithoutSheet(context, name, names, settings));
    if (alone) return alone;
    const { sheet, notice } = await forget(context, await target.sheet(), names, settings);
    target.changedSheet = sheet;
    return notice;
  }

  /** Says whether the actions after it may run. */
  private async build(changed: boolean): Promise<boolean> {
    const { context, command, settings, target } = this;
    const show = (report: RunReport): boolean => {
      this.lastRun = report;
      this.report({ kind: 'run', report });
      return verdictOf(report) !== 'stopped';
    };
    if (command.revert) {
      return show(await revert(context, await target.sheet(), command.revert, settings));
    }
    if (command.graduate) {
      const onto = shortRef(command.onto ?? '');
      const from = await target.sheet();
      // The later actions are about the branch that was built.
      this.target = new TargetBranch(
        context,
        (await findSheet(this.repo, onto)) ? onto : from.name,
      );
      return show(await graduate(context, from, command.graduate, onto, settings));
    }
    const isDue =
      changed &&
      !hasCheckpoint(this.repo) &&
      mayAutorebuild(command) &&
      this.repo.config.flag('integration.autorebuild');
    if (command.rebuild ?? isDue) {
      const report = command.all
        ? await rebuildAll(context, await target.root(), settings)
        : await rebuild(context, target.sheet(), settings);
      if (!show(report)) return false;
    }
    return (
      !command.apply || show(await apply(context, await target.sheet(), settings, command.onto))
    );
  }

  private async names(): Promise<string[]> {
    if (!this.command.all) return [await this.target.name()];
    const family = await readFamily(this.context, this.settings, await this.target.root());
    return family.map(({ sheet }) => sheet.name);
  }

  private notice(...notices: Notice[]): void {
    for (const notice of notices) this.report({ kind: 'notice', notice });
  }
}

function sheetsOf({ builds, phase }: Run): string[] {
  if (builds.length > 0 || phase.kind !== 'publishing') return builds.map((build) => build.sheet);
  return phase.updates.flatMap(({ ref }) => (ref.startsWith('refs/heads/') ? shortRef(ref) : []));
}
