// Fixups that a build goes without. One is passed over if the step above it made no commit, which
// is harmless only if the branch has its change anyway.
import { type Context, silenced } from '../../context.ts';
import { type Build, builtGroups, tipOf } from '../../model/build.ts';
import { wentIn } from '../../model/result.ts';
import { describeStep } from '../../model/step.ts';
import { type Backends, withDryBackends } from '../backends/backends.ts';
import { hasTakenFixup } from './taken.ts';

export async function warnOfUnappliedFixups(context: Context, build: Build): Promise<void> {
  const details = await withDryBackends(silenced(context), build, (backends) =>
    unappliedFixups(backends, build),
  );
  if (details.length === 0) return;
  context.listener.warn({
    message: `'${build.branch}' lacks fixups of its sheet`,
    details,
    hints: ["write 'pick' for 'fixup' to make it a commit of its own, or remove it"],
  });
}

/** A sentence for each fixup whose change the build lacks. */
export async function unappliedFixups(backends: Backends, build: Build): Promise<string[]> {
  const found: string[] = [];
  for (const { lead, fixups, start, result } of builtGroups(build)) {
    for (const [offset, fixup] of wentIn(result) ? fixups.entries() : []) {
      const own = build.results[start + 1 + offset];
      // One with a partner is left out only where it is not needed.
      if (own?.outcome !== 'skipped' || own.leftOutBy || fixup.pair || !fixup.topic.commit) {
        continue;
      }
      if (await hasTakenFixup(backends, build, start + 1 + offset, fixup.topic.commit)) {
        continue;
      }
      const effect = await backends.effectOf(fixup.topic.commit, tipOf(build));
      // On an append-only branch it went in with an earlier build, and its lines may have moved on.
      if (effect === 'a change' || (effect === 'a conflict' && !build.appends)) {
        found.push(
          `'${describeStep(fixup)}' is not in the branch: '${describeStep(lead, 'rev')}' made no commit to fold it into`,
        );
      }
    }
  }
  return found;
}
