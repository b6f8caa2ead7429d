import { type Context, silenced } from '../context.ts';
import type { Forecast } from '../model/forecast.ts';
import type { PageBranch } from '../model/report.ts';
import type { BranchStatus } from '../model/status.ts';
import { unlessBadInput } from '../problem.ts';
import { forecastConflicts } from '../replay/forecast/forecast.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import { logEntries } from '../store/builds.ts';
import { listResolutions } from './review/list-resolutions.ts';

// Gathers what --format=html shows.
const buildsShown = 30;

/** A forecast that is `known` is not made again. */
export async function readPage(
  context: Context,
  family: readonly BranchStatus[],
  known: Forecast | undefined,
): Promise<PageBranch[]> {
  const branches: PageBranch[] = [];
  for (const status of family) {
    const builds = [];
    for await (const { record, undone } of logEntries(context.repo, status.branch)) {
      if (record.kind === 'build' && builds.push({ record, undone }) > buildsShown) break;
    }
    branches.push({
      status,
      forecast:
        known?.branch === status.branch
          ? known
          : await tryForecast(silenced(context), status.branch),
      resolutions: await listResolutions(context, status.branch),
      builds: builds.slice(0, buildsShown),
      earlier: builds[buildsShown]?.record,
    });
  }
  return branches;
}

/** Where there is none, the status says what is in the way. */
function tryForecast(context: Context, branch: string): Promise<Forecast | undefined> {
  return unlessBadInput(async () => forecastConflicts(context, await loadSheet(context, branch)));
}
