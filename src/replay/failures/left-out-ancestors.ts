// A topic that is built on one which --on-failure has left out would bring it back in.

import type { Context } from '../../context.ts';
import type { CommitSet } from '../../git/commit-graph.ts';
import { absentSteps, type Build } from '../../model/build.ts';
import type { Reason } from '../../model/reason.ts';
import { isMerge, labelOf } from '../../model/step.ts';

/** Why the topic, which `brings` these commits, must stay out too. */
export async function builtOnAbsent(
  { settings }: Context,
  build: Build,
  brings: () => Promise<CommitSet>,
): Promise<Reason | undefined> {
  if (settings.onFailure === 'stop' || !build.results.some(({ leftOutBy }) => leftOutBy)) {
    return undefined;
  }
  const brought = await brings();
  for (const { step, result } of absentSteps(build)) {
    if (!isMerge(step) || result.leftOutBy !== 'policy' || !brought.has(step.topic.commit ?? '')) {
      continue;
    }
    return { kind: 'built-on', name: labelOf(step, 'rev'), isHeld: result.held !== undefined };
  }
  return undefined;
}
