// One repository of a workspace during a command: from its folder to its result.
import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { type Context, withSettings } from '../context.ts';
import { withoutPassword } from '../git/remote.ts';
import { type Repository, runMaintenance } from '../git/repository.ts';
import { listRefs } from '../git/refs.ts';
import { type Command, onlyReads } from '../model/command.ts';
import { type Listener, silence } from '../model/listener.ts';
import type { Report } from '../model/report.ts';
import { isUrl } from '../model/source.ts';
import { type RepositoryResult, runIn } from '../model/workspace.ts';
import { advice, asFatal, Fatal, fatal, Interrupted, type Problem } from '../problem.ts';
import { settingsFrom } from '../replay/plan/settings.ts';
import { withLock } from '../store/lock.ts';
import { workspaceKey, workspaceOf } from '../store/workspace-mark.ts';
import { temporaryPath } from '../system/folders.ts';
import type { Place } from '../system/place.ts';
import type { Workspace } from './file.ts';
import {
  hasRepository,
  inRepository,
  makeRepository,
  pathOfFolder,
  requireNoWork,
  requireOurs,
} from './folder.ts';
import type { Listed } from './listed.ts';
import { digestOfFiles, type Locked } from './lock.ts';
import { Recipe } from './recipe.ts';
import { RepositoryWork } from './repository.ts';
import { inWorkspace, type Whereabouts } from './reword.ts';
import { SavedFiles } from './saved-files.ts';

/** Most topics fork within this many commits. For the others, the clone is deepened. */
const firstDepth = 20;

/** Its methods may be those of a class. */
function bound(listener: Listener): Listener {
  const names = Object.keys(silence) as (keyof Listener)[];
  return Object.assign(
    { ...silence },
    ...names.map((name) => ({ [name]: listener[name].bind(listener) })),
  ) as Listener;
}

export class Member {
  readonly files: SavedFiles;
  work: RepositoryWork | undefined;
  private recipe: Recipe | undefined;
  private readonly heard = {
    reports: [] as Report[],
    warnings: [] as Problem[],
    notes: [] as Problem[],
  };
  private readonly path: string;
  /** The workspace file, from the folder. */
  private readonly file: string;

  constructor(
    private readonly place: Place,
    private readonly workspace: Workspace,
    private readonly command: Command,
    readonly listed: Listed,
    private readonly locked: Locked | undefined,
    private readonly inherited: readonly SavedFiles[],
  ) {
    this.files = new SavedFiles(workspace.path, workspace.name, listed.folder);
    this.path = resolve(dirname(workspace.path), listed.folder);
    this.file = relative(this.path, workspace.path);
  }

  /** A failure is part of the result. Only an interrupt is thrown. */
  async perform(listener: Listener): Promise<RepositoryResult> {
    const { heard, command } = this;
    let errors: Problem[] = [];
    const hearing = (list: Problem[], passOn: (problem: Problem) => void) => (problem: Problem) => {
      const reworded = inWorkspace(problem, this.where);
      if (list.some((each) => JSON.stringify(each) === JSON.stringify(reworded))) return;
      list.push(reworded);
      passOn(reworded);
    };
    try {
      await this.enter({
        ...bound(listener),
        warn: hearing(heard.warnings, (problem) => listener.warn(problem)),
        note: hearing(heard.notes, (problem) => listener.note(problem)),
      });
    } catch (error) {
      const failure = asFatal(error);
      if (!failure || failure instanceof Interrupted) throw error;
      errors = failure.problems.map((problem) => inWorkspace(problem, this.where));
    }
    const { passedOver = [] } =
      (command.rebuild ?? command.push) ? (this.recipe?.definition ?? {}) : {};
    const { againstLock, push } = this.work ?? {};
    return {
      ...this.where,
      ...heard,
      errors,
      passedOver: passedOver.map(({ at }) => at?.line ?? 0),
      againstLock,
      push,
    };
  }

  private get where(): Whereabouts {
    const { place, workspace, listed, recipe } = this;
    const path = relative(place.cwd, this.path) || '.';
    return {
      file: workspace.name,
      folder: listed.folder,
      path,
      branch: recipe?.definition.branch,
      lines: recipe?.lines ?? [],
    };
  }

  private async enter(listener: Listener): Promise<void> {
    const { place, workspace, command, path } = this;
    const { folder, definition } = this.listed;
    if (definition instanceof Fatal) throw definition;
    const recipe = (this.recipe = new Recipe(workspace, definition));
    for (const problem of definition.passedOver) listener.warn(problem);
    if (command.locked) this.requireLocked(recipe);
    pathOfFolder(workspace, folder);
    const open = (cwd: string): Promise<void> =>
      inRepository({ ...place, cwd }, { usesRerere: !command.locked }, (repo) =>
        this.workIn(repo, recipe, listener),
      );
    if (hasRepository(workspace, folder)) return open(path);

    const fetches = command.fetch ?? command.locked;
    if (!fetches && (command.rebuild ?? command.push ?? command.diff)) {
      throw fatal(
        `there is no folder '${folder}' yet`,
        advice`run: ${{ fetch: true, rebuild: true }}`,
      );
    }
    const { source } = recipe;
    if (source === undefined || !isUrl(source)) {
      throw fatal(
        `there is no folder '${folder}', and its base names no URL to make it from`,
        "write 'base <ref> --from=<url>'",
      );
    }
    const settings = {
      [workspaceKey(definition.branch)]: this.file,
      'remote.origin.url': recipe.located(source),
    };
    if (fetches && !command.dryRun) {
      await makeRepository(place, path, definition.branch, settings);
      return open(path);
    }
    const scratch = temporaryPath();
    mkdirSync(scratch, { mode: 0o700 });
    try {
      await makeRepository(place, scratch, definition.branch, settings);
      await open(realpathSync(scratch));
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }

  private requireLocked({ digest }: Recipe): void {
    const { locked, workspace, listed } = this;
    if (locked?.sheet === digest) return;
    throw new Fatal({
      message: locked
        ? `the entry '${listed.folder}', one of its variables or a patch has changed since the lock was written`
        : `the lock lacks '${listed.folder}'`,
      at: { source: `'${workspace.name}'`, line: listed.line },
      hints: [
        advice`take the file that the lock is of or, to write a new lock, run: ${{ fetch: true, rebuild: true }}`,
      ],
    });
  }

  private async workIn(opened: Repository, recipe: Recipe, listener: Listener): Promise<void> {
    const { command, file, files, inherited, locked, heard } = this;
    const [{ folder }, { branch }] = [this.listed, recipe.definition];
    await requireOurs(opened, { folder, shown: this.where.path, branch, file });
    const context = await this.contextFor(opened, recipe, listener);
    const { repo } = context;
    const report = (given: Report): void => {
      const failure = given.kind === 'run' && given.report.failure;
      heard.reports.push(
        failure
          ? { ...given, report: { ...given.report, failure: inWorkspace(failure, this.where) } }
          : given,
      );
    };
    const workWith = (given: Context): RepositoryWork =>
      (this.work = new RepositoryWork(given, {
        command,
        recipe,
        files,
        inherited,
        locked,
        report,
      }));
    if (onlyReads(command) && !command.locked) return workWith(context).perform();
    await withLock(repo, async () => {
      if (!command.rebuild || command.dryRun) return workWith(context).perform();
      if (await workWith(context).isStopped()) return;
      const isClean = await requireNoWork(repo, folder, file);
      if (workspaceOf(repo, branch) !== file) {
        await repo.git.run(['config', '--', workspaceKey(branch), file]);
      }
      await workWith(
        withSettings(context, { checkout: context.settings.checkout && isClean }),
      ).perform();
    });
    const hasGrown = runIn(heard)?.outcome === 'built' && runIn(heard)?.run.builds[0]?.oldTip;
    for (const line of hasGrown ? await runMaintenance(opened).catch(() => []) : []) {
      listener.relay(line);
    }
  }

  private async contextFor(
    opened: Repository,
    recipe: Recipe,
    listener: Listener,
  ): Promise<Context> {
    const { command, file } = this;
    const { folder } = this.listed;
    const { pushTo } = recipe.definition;
    // A clone that has all its history keeps it.
    const isEmpty = async (): Promise<boolean> =>
      (await listRefs(opened, 'refs/heads/', 'refs/remotes/')).size === 0;
    const shallow = opened.shallow || (await isEmpty());
    const repo = { ...opened, shallow, places: recipe.placesFor(opened) };
    const workspace = {
      file,
      folder,
      sheet: recipe.digest,
      found: digestOfFiles(this.workspace.path, this.locked),
      mayRegain: recipe.definition.mayRegain,
      pushTo: command.push && pushTo ? recipe.located(withoutPassword(pushTo)) : undefined,
      depth: shallow ? (recipe.needsHistory ? firstDepth : 1) : undefined,
    };
    // A new folder replays the resolutions of the files, with nobody there to look at each.
    const settings = settingsFrom(repo, {
      ...command,
      autocontinue: command.autocontinue ?? true,
      push: false,
    });
    return { repo, settings: { ...settings, workspace }, listener };
  }
}
