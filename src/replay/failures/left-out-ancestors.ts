// A topic that is built on a left-out one would bring it back in.
import type { Context } from '../../context.ts';
import type { CommitSet } from '../../git/commit-graph.ts';
import { absentSteps, type Build } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Reason } from '../../model/reason.ts';
import { isMerge, labelOf, type Step } from '../../model/step.ts';
import { lastBuiltVersion } from '../../store/last-built.ts';
import { count } from '../../wording.ts';

interface Arrival {
  step: Step;
  topic: Oid;
  /** The commits that merging this commit would bring into the tip. */
  brings: (commit: Oid) => Promise<CommitSet>;
  /** Those, and maybe some that the tip has. */
  historyOf: (commit: Oid) => Promise<CommitSet>;
}

/**
 * Returns why the topic must stay out of the last of `builds` too. Where it may go in, a warning
 * says what comes along.
 */
export async function checkLeftOutAncestors(
  { repo, listener, settings }: Context,
  builds: readonly Build[],
  { step, topic, brings, historyOf }: Arrival,
): Promise<Reason | undefined> {
  let ours: CommitSet | undefined;
  for (const build of builds.filter(({ results }) => results.some((result) => result.leftOutBy))) {
    for (const { step: absent, result } of absentSteps(build)) {
      if (!isMerge(absent)) continue;
      const commit = absent.topic.commit ?? (await lastBuiltVersion(repo, build, absent))?.commit;
      if (!commit) continue;
      const theirs = await historyOf(commit);
      ours ??= await brings(topic);
      const fate = result.held ? 'held back' : 'left out';
      const binds =
        build === builds.at(-1) &&
        absent.topic.commit &&
        result.leftOutBy === 'policy' &&
        settings.onFailure !== 'stop';
      if (binds && ours.has(commit)) {
        return {
          kind: 'built-on',
          name: labelOf(absent, 'rev'),
          isHeld: result.held !== undefined,
        };
      }
      const shared = ours.countIn(theirs);
      // If the other was built on this one, these commits are this topic's own.
      if (shared === 0 || (theirs.has(topic) && topic !== commit)) continue;
      listener.warn({
        message: `'${labelOf(step)}' brings in ${count(shared, 'commit')} of '${labelOf(absent)}', which is ${fate} in '${build.branch}'`,
      });
    }
  }
  return undefined;
}
