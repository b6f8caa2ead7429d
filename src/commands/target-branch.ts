// The integration branch that a command line is about. Some actions need none, so it is looked up
// on first use.
import type { Context } from '../context.ts';
import { currentBranch, requireBranchName } from '../git/refs.ts';
import { currentBuild } from '../model/run.ts';
import { fatal } from '../problem.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import type { Sheet } from '../sheet/syntax.ts';
import { loadCheckpoint } from '../store/checkpoint.ts';

export class TargetBranch {
  /** The name on the command line, if there is one. */
  readonly given: string | undefined;
  /** The sheet as this command line changed it; a dry run does not store it. */
  changedSheet: Sheet | undefined;
  private defaultName: Promise<string> | undefined;

  constructor(
    private readonly context: Context,
    given: string | undefined,
  ) {
    this.given =
      given === undefined ? undefined : requireBranchName(given.replace(/^refs\/heads\//, ''));
  }

  async name(): Promise<string> {
    return this.given ?? (this.defaultName ??= this.findName());
  }

  async sheet(): Promise<Sheet> {
    return this.changedSheet ?? loadSheet(this.context, await this.name());
  }

  /** The sheet whose family is meant; undefined for every sheet. */
  async root(): Promise<Sheet | undefined> {
    return this.given === undefined ? undefined : this.sheet();
  }

  private async findName(): Promise<string> {
    const { repo } = this.context;
    const run = loadCheckpoint(repo);
    const name = run ? (currentBuild(run)?.sheet ?? run.branch) : await currentBranch(repo);
    if (name !== null) return name;
    throw fatal(
      'HEAD is detached, so there is no branch to go by',
      "name the integration branch; 'git reintegrate --list' shows them",
    );
  }
}
