// From a published run to its entry in the lock. A build that had a stop, or used what only this
// folder had, is made once more from the files alone. So what is locked is what --locked will give.
import { type Context, silenced, withSettings } from '../context.ts';
import { endPreview } from '../git/refs.ts';
import { tipOf } from '../model/build.ts';
import { isPublished, type RunReport } from '../model/run.ts';
import { fatal } from '../problem.ts';
import { lockedFrom } from './build.ts';
import type { Locked } from './lock.ts';
import { buildLocked } from './locked.ts';
import type { Saved } from './saved.ts';

/** `run` is the one to report, and `kept` the resolutions that are to stay in the files. */
export async function lockRun(
  context: Context,
  first: RunReport,
  saved: Saved,
  wasStopped = false,
): Promise<{ run: RunReport; locked: Locked; kept: readonly string[] }> {
  const [build] = first.run.builds;
  if (!build) throw new Error('a run of a workspace has one build');
  const { used, kept, hasNews } = await saved.giveOut(build);
  const locked = await lockedFrom(context, build, used);
  if (!hasNews && !wasStopped) return { run: first, locked, kept };

  await saved.settle();
  await saved.previewOnly(used);
  const again = await buildLocked(
    withSettings(silenced(context), { test: undefined }),
    locked,
  ).finally(() => endPreview(context.repo));
  const [made] = again.run.builds;
  if (!made || !isPublished(again)) {
    throw fatal('the build cannot be made again from its resolutions');
  }
  const run = {
    run: { ...again.run, builds: [{ ...made, oldTip: build.oldTip }] },
    outcome: tipOf(made) === build.oldTip ? ('unchanged' as const) : ('built' as const),
    firstUses: first.firstUses,
  };
  return { run, locked: { ...locked, commit: tipOf(made) }, kept };
}
