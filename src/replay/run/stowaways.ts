// A topic that is built on a left-out one would bring it back in.
import type { Oid } from '../../git/objects.ts';
import type { Build, Settings } from '../../store/checkpoint.ts';
import { labelOf, type Step } from '../../store/step.ts';
import { count } from '../../wording.ts';
import type { Context } from '../core/listener.ts';
import { lastBuiltVersion } from './setbacks.ts';

interface Arrival {
  step: Step;
  topic: Oid;
  /** The commits that merging this commit would bring into the tip. */
  brings: (commit: Oid) => Promise<Set<Oid>>;
}

/**
 * Returns why the topic must stay out of the last of `builds` too. Where it may go in, a warning
 * says what comes along.
 */
export async function checkStowaways(
  { repo, listener }: Context,
  builds: readonly Build[],
  settings: Settings,
  { step, topic, brings }: Arrival,
): Promise<string | undefined> {
  const absentees = builds.flatMap((build) =>
    build.results.flatMap((result, index) =>
      result.leftOutBy && build.steps[index]?.instruction === 'merge'
        ? { build, result, absent: build.steps[index] }
        : [],
    ),
  );
  for (const { build, result, absent } of absentees) {
    const commit = absent.commit ?? (await lastBuiltVersion(repo, build, absent))?.commit;
    if (!commit) continue;
    const [theirs, ours] = [await brings(commit), await brings(topic)];
    const fate = result.held ? 'held back' : 'left out';
    const binds =
      build === builds.at(-1) &&
      absent.commit &&
      result.leftOutBy === 'policy' &&
      settings.onFailure !== 'stop';
    if (binds && ours.has(commit)) return `it is built on ${labelOf(absent)}, which is ${fate}`;
    const shared = [...ours].filter((id) => theirs.has(id));
    // If the other was built on this one, these commits are this topic's own.
    if (shared.length === 0 || (theirs.has(topic) && topic !== commit)) continue;
    listener.warn({
      message: `'${labelOf(step)}' brings in ${count(shared.length, 'commit')} of '${labelOf(absent)}', which is ${fate} in '${build.branch}'`,
    });
  }
  return undefined;
}
