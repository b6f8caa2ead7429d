import type { Context } from '../context.ts';
import type { Command } from '../model/command.ts';
import type { Forecast } from '../model/forecast.ts';
import type { Page, Report } from '../model/report.ts';
import type { RunReport } from '../model/run.ts';
import type { Settings } from '../model/settings.ts';
import { type BranchStatus, briefLength } from '../model/status.ts';
import { forecastConflicts } from '../replay/forecast/forecast.ts';
import { readDiff } from './diff.ts';
import { listFixups } from './fixups/list-fixups.ts';
import { readLog } from './log.ts';
import { readPage } from './page.ts';
import { readFamilyStatus } from './status/family.ts';
import { readStatus } from './status/status.ts';
import type { TargetBranch } from './target-branch.ts';

// The actions that only read and report.
export class Inspection {
  private family: Promise<BranchStatus[]> | undefined;
  private forecast: Forecast | undefined;

  constructor(
    private readonly context: Context,
    private readonly command: Command,
    private readonly settings: Settings,
    private readonly target: TargetBranch,
  ) {}

  async run(report: (report: Report) => void): Promise<void> {
    const { context, command, settings, target } = this;
    const { repo } = context;
    if (command.log) report({ kind: 'log', log: await readLog(repo, await target.name()) });
    if (command.diff) report({ kind: 'diff', diff: await readDiff(repo, await target.name()) });
    if (command.fixups) {
      report({ kind: 'fixups', list: await listFixups(context, await target.sheet(), settings) });
    }
    if (command.graph) {
      report({ kind: 'graph', family: await (command.all ? this.statuses() : this.readFamily()) });
    }
    if (command.status && command.all) report({ kind: 'family', family: await this.statuses() });
    else if (command.status) {
      for (const status of await this.statuses()) report({ kind: 'status', status });
    }
    if (command.conflicts) {
      this.forecast = await forecastConflicts(context, await target.sheet(), settings);
      report({ kind: 'conflicts', forecast: this.forecast });
    }
  }

  async page(run: RunReport | undefined): Promise<Page> {
    return {
      branches: await readPage(this.context, await this.statuses(), this.settings, this.forecast),
      run,
    };
  }

  private get listed(): number {
    return this.command.isBrief ? briefLength : Infinity;
  }

  private statuses(): Promise<BranchStatus[]> {
    const { context, command, settings, target } = this;
    const alone = async (): Promise<BranchStatus[]> => [
      { ...(await readStatus(context, await target.sheet(), settings, this.listed)), needs: [] },
    ];
    return (this.family ??= command.all ? this.readFamily() : alone());
  }

  private async readFamily(): Promise<BranchStatus[]> {
    return readFamilyStatus(this.context, this.settings, this.listed, await this.target.root());
  }
}
