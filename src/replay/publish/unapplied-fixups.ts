// Fixups that a build goes without. One is passed over if the step above it made no commit, which
// is harmless only if the branch has its change anyway.
import { silenced, type Context } from '../../context.ts';
import { readRef } from '../../git/refs.ts';
import { tipOf, type Build } from '../../model/build.ts';
import { compare, identityOf } from '../../model/comparison.ts';
import { builtGroups, groupAt } from '../../model/group.ts';
import type { BuildRecord } from '../../model/record.ts';
import { wentIn } from '../../model/result.ts';
import type { Settings } from '../../model/settings.ts';
import { describeStep } from '../../model/step.ts';
import { fixupRefs } from '../../store/fixups.ts';
import { withDryBackends, type Backends } from '../backends/backends.ts';

export async function warnOfUnappliedFixups(
  context: Context,
  settings: Settings,
  build: Build,
): Promise<void> {
  const details = await withDryBackends(silenced(context), settings, (backends) =>
    unappliedFixups(backends, build),
  );
  if (details.length === 0) return;
  context.listener.warn({
    message: `'${build.branch}' lacks fixups of its sheet`,
    details,
    hints: ["write 'pick' for 'fixup' to make it a commit of its own, or remove it"],
  });
}

/** A fixup that applied with no line needs one, once its topic has a line. */
export async function warnOfStrandedFixups(
  { repo, listener }: Context,
  build: Build,
  last: BuildRecord,
): Promise<void> {
  for (const { step, index } of compare(build, last).dropped) {
    if (step.kind !== 'fixup' || !step.hasNoSheetLine || !step.topic.rev.startsWith(fixupRefs)) {
      continue;
    }
    const { lead } = groupAt(last.steps, index);
    const now = build.steps.find(
      (each) => !each.hasNoSheetLine && identityOf(each) === identityOf(lead),
    );
    if (!now || !(await readRef(repo, step.topic.rev))) continue;
    listener.warn({
      message: `'${describeStep(now)}' has a line of its own now, so its recorded fixup no longer applies`,
      hints: [`to keep it, add '${describeStep(step)}' below that line`],
    });
  }
}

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
