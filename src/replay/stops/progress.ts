// Moves a run on, and tells of the steps that this finished.
import type { Context } from '../../context.ts';
import type { Build } from '../../model/build.ts';
import { advanceRun } from '../../model/run.ts';
import type { ActiveRun } from '../../store/active-run.ts';

export function recordProgress({ listener }: Context, run: ActiveRun, build: Build): void {
  const done = run.build(build.branch).results.length;
  run.apply(advanceRun, build);
  for (const [offset, result] of build.results.slice(done).entries()) {
    listener.stepEnded(build, done + offset, result);
  }
}
