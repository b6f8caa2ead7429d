// Commits that a person made at a stop, and that the run goes on or ends without.
import type { Context } from '../../context.ts';
import { listCommits } from '../../git/rev-list.ts';
import { builtSteps, type Build } from '../../model/build.ts';
import { describeCommit, type Oid } from '../../model/objects.ts';
import { isMadeByHand } from '../../model/result.ts';
import { keepCommits, keptRef } from '../../store/kept.ts';
import { count, shortId } from '../../wording.ts';

/** The commits that `after` has on top of `before`. */
type Stretch = Readonly<{ before: Oid; after: Oid }>;

/** What people made at the stops of this build, from step `start` on, and nothing else records. */
export function handWorkIn(build: Build, start = 0): Stretch[] {
  return builtSteps(build)
    .slice(start)
    .filter(({ result }) => isMadeByHand(result) || (build.appends && result.stopped))
    .map(({ before, result }) => ({ before, after: result.tip }));
}

export async function keepAbandoned(
  { repo, listener }: Context,
  stretches: readonly Stretch[],
): Promise<void> {
  const lists = await Promise.all(
    stretches
      .filter(({ before, after }) => before !== after)
      .map(({ before, after }) =>
        listCommits(
          repo.git,
          { from: [after], not: [before], firstParent: true },
          '--not',
          '--branches',
          '--remotes',
          '--not',
        ),
      ),
  );
  const commits = lists.toReversed().flat();
  if (!commits[0]) return;
  await keepCommits(
    repo,
    commits.map(({ id }) => id),
    'reintegrate: commits made at a stop',
  );
  listener.warn({
    message: `leaving behind ${count(commits.length, 'commit')} that you made at a stop`,
    details: commits.map(describeCommit),
    hints: [
      `they stay reachable from ${keptRef}; 'git show ${shortId(commits[0].id)}' shows the newest`,
    ],
  });
}
