// A squash with a commit that we never saw is not recognised as a landing. Its revert gives it away: the
// base had the topic's change just before that, and lacks it after.

import { splitNul } from '../../bytes.ts';
import { footprints } from '../../git/diff-tree.ts';
import type { UndoneCopy } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import type { SearchTools } from './copies.ts';
import type { TopicHistory } from './topic-history.ts';
import { LandingTrials } from './trials.ts';

/** For the tips of these topics, which the base is not known to have had. */
export async function findUnseenCopies(
  { repo, base, history, reverts }: SearchTools,
  topics: readonly (readonly [number, TopicHistory])[],
): Promise<Map<Oid, UndoneCopy>> {
  const found = new Map<Oid, UndoneCopy>();
  const named = history.mentions.flatMap(({ id, targets: [copy = ''] }) =>
    [id, copy].every((each) => history.parentsOf(each).length === 1) ? { commit: id, copy } : [],
  );
  const suspects = topics.flatMap(([index, { tip, forks }]) =>
    named
      .filter(({ copy }) => forks.length > 0 && history.isNewTo(index, copy))
      .map((revert) => ({ ...revert, undid: tip, fork: history.newestOf(forks) })),
  );
  if (suspects.length === 0) return found;

  const spans = suspects.flatMap(({ commit, undid, fork }) => [commit, `${undid} ${fork}`]);
  const changed = await footprints(repo.git, [...new Set(spans)], ({ paths }) => splitNul(paths));
  const trials = new LandingTrials(repo, base);
  try {
    for (const { fork, ...revert } of suspects) {
      const { commit, undid, copy } = revert;
      if (
        changed.get(undid)?.every((path) => changed.get(commit)?.includes(path)) &&
        (await reverts.standing([commit])).has(commit) &&
        (await trials.addsNothing(fork, undid, copy)) &&
        (await trials.effect(fork, undid, commit)) === 'a change' &&
        !(await trials.addsNothing(fork, undid, base))
      ) {
        found.set(undid, { ...revert, hadMore: true });
      }
    }
  } finally {
    await trials.close();
  }
  return found;
}
