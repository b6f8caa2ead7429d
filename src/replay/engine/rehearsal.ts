// Runs a build in silence and publishes nothing, to see what it would meet and give.
import { silenced, withSettings } from '../../context.ts';
import type { Build } from '../../model/build.ts';
import { startRun } from '../../model/run.ts';
import { ActiveRun } from '../../store/active-run.ts';
import type { Backends } from '../backends/backends.ts';
import { placeFixups } from '../fixups/placement.ts';
import { Reuse } from '../reuse/reuse.ts';
import type { MetConflict } from '../stops/keep-replays.ts';
import { OperationRunner } from './operation-runner.ts';
import { StepRunner } from './step-runner.ts';

export interface Rehearsal {
  build: Build;
  conflicts: readonly MetConflict[];
}

/** `backends` must be dry ones. Their settings say whether the last build is reused. */
export async function rehearse(planned: Build, backends: Backends): Promise<Rehearsal> {
  const context = withSettings(silenced(backends.context), { onFailure: 'stop' });
  const { settings } = context;
  const build = await placeFixups(context, backends, planned);
  const { branch } = build;
  const origin = { branch: null, commit: null };
  const run = new ActiveRun(
    context.repo,
    startRun({ action: 'rebuild', branch, settings, origin, builds: [build] }),
  );
  const reuse = await Reuse.open(context, build, 'check');
  const operations = new OperationRunner(context, build, backends, reuse);
  await new StepRunner(context, run, branch, operations).advance();
  return { build: run.build(branch), conflicts: operations.conflicts };
}
