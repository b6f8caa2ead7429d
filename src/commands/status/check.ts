// The last word of the gate: run the build in memory, reusing what the record vouches for, and see
// whether it gives the branch. This catches what no list of ids shows, such as a changed resolution.
import { type Context, silenced, withSettings } from '../../context.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { lineAbove } from '../../git/rev-list.ts';
import { withStandInIdentity } from '../../git/var.ts';
import { type Build, builtSteps, groupsWithCommits, tipOf } from '../../model/build.ts';
import type { Group } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import { isInTheWay } from '../../model/result.ts';
import { describeRule } from '../../model/rule.ts';
import { describeStep, nameOf } from '../../model/step.ts';
import { isBadInput } from '../../problem.ts';
import { withDryBackends } from '../../replay/backends/backends.ts';
import { rehearse } from '../../replay/engine/rehearsal.ts';
import { unappliedFixups } from '../../replay/fixups/unapplied.ts';
import { count } from '../../wording.ts';

/** Why `tip` is not what `planned` would give; empty if it is. */
export async function checkByRehearsal(
  context: Context,
  planned: Build,
  tip: Oid,
): Promise<string[]> {
  const quiet = silenced({ ...context, repo: withStandInIdentity(context.repo) });
  try {
    return await withDryBackends(
      withSettings(quiet, { fresh: false, checkout: false }),
      planned,
      async (backends) => {
        const { build } = await rehearse(planned, backends);
        const unsettled = unsettledSteps(build);
        if (unsettled.length > 0) return unsettled;
        const differing = await differencesFrom(quiet.repo, build, tip);
        return differing.length > 0 ? differing : unappliedFixups(backends, build);
      },
    );
  } catch (error) {
    if (!isBadInput(error)) throw error;
    return error.problems.map(({ message }) => `a rebuild would fail: ${message}`);
  }
}

function unsettledSteps(build: Build): string[] {
  return builtSteps(build).flatMap(({ step, result }) => {
    if (isInTheWay(result)) return `a rebuild would stop at '${describeStep(step)}'`;
    const untried = result.rules?.find(({ isAssumed }) => isAssumed);
    if (untried) return `${describeRule(untried.rule)} has not run on it`;
    return step.kind === 'exec' && result.outcome === 'skipped'
      ? `'${describeStep(step)}' has not run on it`
      : [];
  });
}

async function differencesFrom(repo: Repository, build: Build, tip: Oid): Promise<string[]> {
  if (tipOf(build) === tip) return [];
  const made = groupsWithCommits(build);
  const lacking = (groups: readonly Group[]): string[] =>
    groups.map(({ lead }) => `it lacks '${describeStep(lead)}'`);
  if (build.appends) return lacking(made);
  const paths = await differingPaths(repo.git, tip, tipOf(build));
  if (paths.length > 0) {
    return [
      `a rebuild would change '${paths[0] ?? ''}'${paths.length > 1 ? ` and ${count(paths.length - 1, 'other file')}` : ''}`,
    ];
  }
  // An empty commit does not show in the files.
  const subjects = (await lineAbove(repo.git, tip, [build.base.commit])).map(({ subject }) =>
    subject.trim(),
  );
  return lacking(
    made.filter(
      ({ lead, result }) =>
        lead.kind === 'commit' &&
        result.outcome !== 'reused' &&
        !subjects.some((subject) => subject.startsWith(nameOf(lead).trim())),
    ),
  );
}
