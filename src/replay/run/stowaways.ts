// A topic that is built on a left-out one would bring it back in.
import type { Oid } from '../../git/objects.ts';
import { tipOf, type Build, type Settings } from '../../store/checkpoint.ts';
import { labelOf, type Step } from '../../store/step.ts';
import { count } from '../../wording.ts';
import type { Context } from '../core/listener.ts';
import type { Reach } from './reach.ts';
import { lastBuiltVersion } from './setbacks.ts';

/** Returns why `topic` must stay out too. Where it may go in, a warning says what comes along. */
export async function checkStowaways(
  { repo, listener }: Context,
  build: Build,
  settings: Settings,
  reach: Reach,
  step: Step,
  topic: Oid,
): Promise<string | undefined> {
  const tip = tipOf(build);
  for (const [index, result] of build.results.entries()) {
    const absent = build.steps[index];
    if (!absent || absent.instruction !== 'merge' || !result.leftOutBy) continue;
    const commit = absent.commit ?? (await lastBuiltVersion(repo, build, absent))?.commit;
    if (!commit) continue;
    const [theirs, ours] = [await reach.brings(tip, commit), await reach.brings(tip, topic)];
    const fate = result.held ? 'held back' : 'left out';
    if (
      ours.has(commit) &&
      absent.commit &&
      result.leftOutBy === 'policy' &&
      settings.onFailure !== 'stop'
    ) {
      return `it is built on ${labelOf(absent)}, which is ${fate}`;
    }
    const shared = [...ours].filter((id) => theirs.has(id));
    // If the other was built on this one, these commits are this topic's own.
    if (shared.length === 0 || (theirs.has(topic) && topic !== commit)) continue;
    listener.warn({
      message: `'${labelOf(step)}' brings in ${count(shared.length, 'commit')} of '${labelOf(absent)}', which is ${fate}`,
    });
  }
  return undefined;
}
