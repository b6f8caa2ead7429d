// Fixups that a build goes without. One is passed over if the step above it made no commit, which
// is harmless only if the branch has its change anyway.
import { type Context, silenced } from '../../context.ts';
import { type Build, builtGroups, builtSteps, tipOf } from '../../model/build.ts';
import { wentIn } from '../../model/result.ts';
import { describeStep, topicOf } from '../../model/step.ts';
import { advice } from '../../problem.ts';
import { shortId } from '../../wording.ts';
import { type Backends, withDryBackends } from '../backends/backends.ts';
import { droppingCommand } from './of-sheet.ts';
import { hasTakenFixup } from './taken.ts';

export async function warnOfUnappliedFixups(context: Context, build: Build): Promise<void> {
  if (context.settings.workspace) return;
  const details = await withDryBackends(silenced(context), build, (backends) =>
    unappliedFixups(backends, build),
  );
  for (const {
    step,
    result: { reason },
  } of builtSteps(build)) {
    if (reason?.kind !== 'for-namesake' && reason?.kind !== 'for-other-resolution') continue;
    const why =
      reason.kind === 'for-namesake'
        ? `for an earlier '${reason.name}', which has landed`
        : `with another resolution of '${reason.name}'`;
    context.listener.warn({
      message: `'${describeStep(step)}' was made ${why}, so it is left out`,
      hints: [
        `if the new one needs it too, write 'fixup ${shortId(topicOf(step)?.commit ?? '')}' below that`,
        advice`in either case, to be rid of the old one, run: ${droppingCommand(step, build.sheet)}`,
      ],
    });
  }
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
      if (['for-namesake', 'for-other-resolution'].includes(own.reason?.kind ?? '')) continue;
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
