// Moves a run on, and tells of the steps that this finished.
import type { Context } from '../../context.ts';
import type { Build } from '../../model/build.ts';
import { advanceRun, type Stop } from '../../model/run.ts';
import type { ActiveRun } from '../../store/active-run.ts';

/** A run that is stopped in this build. The context has the run's settings. */
export type AtStop = Readonly<{ context: Context; run: ActiveRun; build: Build; stop: Stop }>;

export function recordProgress({ listener }: Context, run: ActiveRun, build: Build): void {
  const done = run.build(build.branch).results.length;
  run.apply(advanceRun, build);
  for (const [offset, result] of build.results.slice(done).entries()) {
    listener.stepEnded(build, done + offset, result);
  }
}
