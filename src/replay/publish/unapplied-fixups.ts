// A fixup is passed over if the step above it made no commit. That is harmless only if the branch
// has its change anyway.
import { tipOf, type Build } from '../../model/build.ts';
import { builtGroups } from '../../model/group.ts';
import { wentIn } from '../../model/result.ts';
import { describeStep } from '../../model/step.ts';
import type { Backends } from '../backends/backends.ts';

export const unappliedHint =
  "write 'pick' for 'fixup' to make it a commit of its own, or remove it";

/** A sentence for each fixup whose change the build lacks. */
export async function unappliedFixups(backends: Backends, build: Build): Promise<string[]> {
  const found: string[] = [];
  for (const { fixups, start, result } of builtGroups(build)) {
    for (const [offset, fixup] of wentIn(result) ? fixups.entries() : []) {
      const own = build.results[start + 1 + offset];
      if (own?.outcome !== 'skipped' || own.leftOutBy || !fixup.topic.commit) continue;
      const effect = await backends.effectOf(fixup.topic.commit, tipOf(build));
      // On an append-only branch it went in with an earlier build, and its lines may have moved on.
      if (effect === 'a change' || (effect === 'a conflict' && !build.appends)) {
        found.push(`'${describeStep(fixup)}' is not in the branch: ${own.reason ?? ''}`);
      }
    }
  }
  return found;
}
