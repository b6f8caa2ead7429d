import { type Context, silenced } from '../context.ts';
import type { Forecast } from '../model/forecast.ts';
import type { PageBranch } from '../model/report.ts';
import type { Settings } from '../model/settings.ts';
import type { BranchStatus } from '../model/status.ts';
import { collecting } from '../problem.ts';
import { forecastConflicts } from '../replay/forecast/forecast.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import { logEntries } from '../store/builds.ts';

// Gathers what --format=html shows.
const buildsShown = 30;

export async function readPage(
  context: Context,
  family: readonly BranchStatus[],
  settings: Settings,
): Promise<PageBranch[]> {
  const branches: PageBranch[] = [];
  for (const status of family) {
    const builds = [];
    for await (const { record, undone } of logEntries(context.repo, status.branch)) {
      if (record.kind === 'build' && builds.push({ record, undone }) > buildsShown) break;
    }
    const quiet = silenced(context);
    let forecast: Forecast | undefined;
    // The status says what is in the way.
    await collecting(
      [],
      async () =>
        (forecast = await forecastConflicts(
          quiet,
          await loadSheet(quiet, status.branch),
          settings,
        )),
    );
    branches.push({
      status,
      forecast,
      builds: builds.slice(0, buildsShown),
      earlier: builds[buildsShown]?.record,
    });
  }
  return branches;
}
