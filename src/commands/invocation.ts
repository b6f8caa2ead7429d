// One command while its actions run: what each of them needs, and what it leaves for the later ones.
import type { Context } from '../context.ts';
import { currentBranch, requireBranchName } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import type { Command } from '../model/command.ts';
import type { Forecast } from '../model/forecast.ts';
import type { Notice, Report } from '../model/report.ts';
import { currentBuild, type RunReport } from '../model/run.ts';
import { type BranchStatus } from '../model/status.ts';
import { advice, fatal } from '../problem.ts';
import { readFamily } from '../replay/plan/family.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { loadCheckpoint } from '../store/checkpoint.ts';
import { joiningHints, listSheets } from '../store/sheets.ts';
import type { Fetcher } from './fetcher.ts';
import { readStatuses } from './read-statuses.ts';
import { usualSheet } from './revs/usual-sheet.ts';
import { withWholeNames } from './revs/whole-names.ts';

export type Reporter = (report: Report) => void;

export class Invocation {
  readonly repo: Repository;

  /** The integration branch, if the command names one. */
  given: string | undefined;
  fetcher: Fetcher | undefined;
  hasChangedSheet = false;
  lastRun: RunReport | undefined;
  forecast: Forecast | undefined;
  /** The numbers of the requests that --propose has closed. */
  closed: readonly number[] = [];
  private defaultName: Promise<string> | undefined;
  private hasWholeNames = false;
  private family: Promise<BranchStatus[]> | undefined;

  constructor(
    public context: Context,
    public command: Command,
    readonly report: Reporter,
  ) {
    this.repo = context.repo;
    this.given =
      command.name === undefined
        ? undefined
        : requireBranchName(command.name.replace(/^refs\/heads\//, ''));
  }

  /** The integration branch. Some actions need none, so it is looked up on first use. */
  async name(): Promise<string> {
    return this.given ?? (this.defaultName ??= this.findName());
  }

  async sheet(): Promise<Sheet> {
    return loadSheet(this.context, await this.name());
  }

  /** The sheet whose family is meant; undefined for every sheet. */
  async root(): Promise<Sheet | undefined> {
    return this.given === undefined ? undefined : this.sheet();
  }

  /** The integration branch or, with --all, its family. */
  async names(): Promise<string[]> {
    if (!this.command.all) return [await this.name()];
    return (await readFamily(this.context, await this.root())).map(({ sheet }) => sheet.name);
  }

  /** Spells out each topic that the command names by an ending. */
  async completeNames(): Promise<void> {
    if (this.hasWholeNames) return;
    this.hasWholeNames = true;
    this.command = await withWholeNames(this.context, this.command, () => this.names());
  }

  /** Those of `names`. */
  statuses(): Promise<BranchStatus[]> {
    const alone = async (): Promise<BranchStatus[]> =>
      readStatuses(this.context, this.command, { sheet: await this.sheet() });
    return (this.family ??= this.command.all ? this.familyStatuses() : alone());
  }

  async familyStatuses(): Promise<BranchStatus[]> {
    return readStatuses(this.context, this.command, { root: await this.root() });
  }

  notice(...notices: Notice[]): void {
    for (const notice of notices) this.report({ kind: 'notice', notice });
  }

  ran(report: RunReport): void {
    this.lastRun = report;
    this.report({ kind: 'run', report });
  }

  private async findName(): Promise<string> {
    const { repo, command } = this;
    const run = loadCheckpoint(repo);
    if (run) return currentBuild(run)?.sheet ?? run.branch;
    const name = await currentBranch(repo);
    // These are about the current branch itself, whether or not it has a sheet.
    const isOwn = [command.generate, command.file, command.import, command.apply].some(Boolean);
    const usual = isOwn ? undefined : await usualSheet(this.context, command, name);
    if (usual) return usual;
    if (name !== null) return name;
    throw fatal(
      'HEAD is detached, so there is no branch to go by',
      advice`name the integration branch; '${{ list: true }}' shows them`,
      ...((await listSheets(repo)).length === 0 ? await joiningHints(repo) : []),
    );
  }
}
