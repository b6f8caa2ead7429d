// The actions of one command, in one repository of a workspace that has been opened.
import { readDiff } from '../commands/diff.ts';
import { Fetcher } from '../commands/fetcher.ts';
import { Invocation, type Reporter } from '../commands/invocation.ts';
import { readStatuses } from '../commands/read-statuses.ts';
import { continueRun } from '../commands/resume.ts';
import { type Context, silenced } from '../context.ts';
import { treeOf } from '../git/commit-object.ts';
import { branchRef, currentBranch, previewUpdates, readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { Command } from '../model/command.ts';
import { isPublished, type RunReport, stopOf } from '../model/run.ts';
import type { RepositoryResult } from '../model/workspace.ts';
import { advice, fatal } from '../problem.ts';
import { type PlacedQuery, queriesOf } from '../replay/plan/fetched-topics.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import { lastBuild } from '../store/builds.ts';
import { loadCheckpoint } from '../store/checkpoint.ts';
import { moveRefs } from '../store/own-refs.ts';
import { findSheet, listSheets, sheetUpdate } from '../store/sheets.ts';
import { compareWithLock } from './against-lock.ts';
import { buildBranch, lockedFrom } from './build.ts';
import {
  fetchFallbacks,
  markLanded,
  refuseOlderSources,
  withBaseBeforeLock,
  withLastLock,
} from './last-lock.ts';
import { lockRun } from './lock-run.ts';
import type { Locked } from './lock.ts';
import { buildLocked, fetchLocked } from './locked.ts';
import { getNamedCommits } from './named-commits.ts';
import { pushBranch } from './push.ts';
import type { Recipe } from './recipe.ts';
import type { SavedFiles } from './saved-files.ts';
import { Saved } from './saved.ts';

export interface Task {
  readonly command: Command;
  readonly recipe: Recipe;
  readonly files: SavedFiles;
  /** For a repository that the lock lacks: those of the folders that have left the file. */
  readonly inherited: readonly SavedFiles[];
  /** Its entry in the lock, before this command. */
  readonly locked: Locked | undefined;
  readonly report: Reporter;
}

export class RepositoryWork {
  /** Its new entry in the lock, and the resolutions that are to stay. */
  built: Readonly<{ locked: Locked; kept: readonly string[] }> | undefined;
  againstLock: RepositoryResult['againstLock'];
  push: RepositoryResult['push'];
  private readonly repo: Repository;
  private readonly branch: string;

  constructor(
    private context: Context,
    private readonly task: Task,
  ) {
    this.repo = context.repo;
    this.branch = task.recipe.definition.branch;
  }

  /** Finishes a run that was killed. Says whether one is stopped, and waits for the user. */
  async isStopped(): Promise<boolean> {
    const run = loadCheckpoint(this.repo);
    if (!run) return false;
    const isWaiting = stopOf(run) !== undefined || !run.settings.workspace;
    const report: RunReport = isWaiting
      ? { outcome: 'stopped', run }
      : await continueRun(silenced(this.context), {});
    if (report.outcome !== 'stopped') return false;
    if (!stopOf(report.run)) {
      throw fatal(
        'a run there was cut short',
        advice`run '${{ continue: true }}', or '${{ abort: true }}'`,
      );
    }
    this.task.report({ kind: 'run', report });
    return true;
  }

  async perform(): Promise<void> {
    const { command, report } = this.task;
    if (command.locked) await this.restore();
    else if (command.fetch ?? command.rebuild ?? command.status) await this.update();
    if (command.rebuild && !this.built) return;
    if (command.push) this.push = await this.send();
    if (command.diff) report({ kind: 'diff', diff: await readDiff(this.context, this.branch) });
    if (command.status) await this.status();
  }

  private async update(): Promise<void> {
    const { repo, branch, task } = this;
    const { command, locked, report } = task;
    const how = command.rebuild && !command.dryRun ? 'store' : 'preview';
    if (how === 'store' && !command.fetch) await refuseOlderSources(this.context, locked);
    const stored = how === 'store' ? [] : await queriesOf(this.context, await listSheets(repo));
    await this.putSheet(how);
    this.context = withLastLock(this.context, locked);
    if (command.rebuild ?? command.fetch) await getNamedCommits(this.context, task.recipe, locked);
    if (command.fetch) await this.fetch(stored);
    const context = (this.context = await withBaseBeforeLock(this.context, locked));
    const saved = new Saved(context, branch, task.files);
    await saved.takeIn(how, task, (set) => markLanded(context, branch, set));
    if (!command.rebuild) return;

    let run = await buildBranch(context, branch);
    const [build] = run.run.builds;
    if (build && run.outcome === 'dry-run') {
      this.againstLock = await compareWithLock(repo, locked, await lockedFrom(context, build, []));
    }
    if (isPublished(run)) {
      const { run: last, ...built } = await lockRun(context, run, saved);
      saved.noteTidied();
      [run, this.built] = [last, built];
    }
    report({ kind: 'run', report: run });
  }

  /** `kept` are the queries of a stored sheet that a preview hides. */
  private async fetch(kept: readonly PlacedQuery[]): Promise<void> {
    const { command, report } = this.task;
    const it = new Invocation(this.context, { ...command, name: this.branch }, report);
    const fetcher = new Fetcher(it, kept);
    await fetcher.fetchTopics();
    await fetcher.finish();
    this.context = it.context;
    await fetchFallbacks(this.context, this.branch);
  }

  private async restore(): Promise<void> {
    const { context, branch } = this;
    const { command, files, locked, report } = this.task;
    if (!locked) return;
    const saved = new Saved(context, branch, files);
    await this.putSheet(command.dryRun ? 'preview' : 'store');
    if (!command.dryRun) await saved.takeIn('store', this.task);
    await saved.previewOnly(locked.resolutions);
    await fetchLocked(context, locked);
    const run = await buildLocked(context, locked);
    report({ kind: 'run', report: run });
    if (isPublished(run)) this.built = { locked, kept: locked.resolutions };
  }

  private async putSheet(how: 'store' | 'preview'): Promise<void> {
    const { repo, branch } = this;
    const [stored, text] = [await findSheet(repo, branch), await this.task.recipe.sheetFor(repo)];
    if (stored?.bytes.toString() === text) return;
    const updates = [await sheetUpdate(repo, branch, stored, text)];
    if (how === 'preview') previewUpdates(repo, updates);
    else await moveRefs(repo, updates, `reintegrate: update ${branch} from its workspace`);
  }

  private async send(): Promise<RepositoryResult['push']> {
    const { repo, branch, context } = this;
    const { recipe, locked } = this.task;
    const { pushTo } = recipe.definition;
    if (pushTo === undefined) {
      context.listener.warn({
        message: 'it was not pushed, since the file does not say where to',
        hints: ["give it a 'target' with a remote, or --push-to"],
      });
      return 'no-target';
    }
    const commit = await readRef(repo, branchRef(branch));
    const [fault] = await this.againstTheLock();
    if (!commit || fault !== undefined) {
      throw fatal(
        `it was not pushed, since ${fault ?? 'it has not been built'}`,
        advice`run: ${{ fetch: true, rebuild: true, push: true }}`,
      );
    }
    return pushBranch(context, {
      branch,
      commit,
      target: recipe.placeOf(repo, pushTo),
      earlier: locked?.commit,
    });
  }

  private async status(): Promise<void> {
    const { context, branch } = this;
    const { command, recipe, report } = this.task;
    const [status] = await readStatuses(context, command, {
      sheet: await loadSheet(context, branch),
    });
    if (!status) return;
    const passedOver = recipe.definition.passedOver.map(
      ({ at }) => `line ${at?.line ?? 0} of the file is passed over`,
    );
    const isShown =
      context.settings.workspace?.folder === '.' || (await currentBranch(this.repo)) === branch;
    report({
      kind: 'status',
      status: {
        ...status,
        staleBecause: [
          ...status.staleBecause,
          ...(await this.againstTheLock()),
          ...(isShown ? [] : ['it is not checked out']),
        ],
        blockedBecause: [...status.blockedBecause, ...passedOver],
      },
    });
  }

  /** Why the branch is not the build that the lock has of this file. */
  private async againstTheLock(): Promise<string[]> {
    const { repo, branch } = this;
    const locked = this.built?.locked ?? this.task.locked;
    const tip = await readRef(repo, branchRef(branch));
    if (!tip) return [];
    if (!locked) return ['the lock lacks it'];
    if (locked.sheet !== this.task.recipe.digest) {
      return ['the file has changed since the lock was written'];
    }
    const isBuilt =
      tip === locked.commit ||
      ((await lastBuild(repo, branch))?.tip === tip && (await treeOf(repo, tip)) === locked.tree);
    return isBuilt ? [] : ['the lock has another build'];
  }
}
