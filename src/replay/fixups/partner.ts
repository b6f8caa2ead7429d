import { readCommit, treeOf } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { nextStep, type Replayed } from '../../model/build.ts';
import { groupsWithCommits } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import { isTopicStep } from '../../model/step.ts';
import type { Topic } from '../../model/topic.ts';
import type { Backends } from '../backends/backends.ts';
import { isTouched } from '../failures/culprits.ts';

// Finds the topic that a fixup adapts a merge to. No partner is better than a wrong one: without
// one the fixup always applies, and with a wrong one it could be left out while it is needed.

/**
 * `change` is the fixup's commit, on top of the next step of `build`. `culprits` gives the names of
 * what that step conflicts with.
 */
export async function findPartner(
  repo: Repository,
  backends: Backends,
  build: Replayed,
  change: Oid,
  culprits: () => Promise<readonly string[]>,
): Promise<Topic | undefined> {
  const owner = nextStep(build);
  if (!owner || !isTopicStep(owner)) return undefined;
  const earlier = groupsWithCommits(build).flatMap(({ lead, result, before, after }) =>
    isTopicStep(lead) && lead.topic.id !== owner.topic.id
      ? {
          topic: { ...lead.topic, commit: result.held?.commit ?? lead.topic.commit },
          before,
          after,
        }
      : [],
  );
  const paths = await differingPaths(repo.git, `${change}^`, change);
  const fixed = await readCommit(repo, change);
  const plain = await treeOf(repo, fixed.parents[0] ?? change);

  // A topic that can be taken out before the fixup, and not after it, wrote what the fixup changes.
  for (const group of earlier.toReversed()) {
    const touches = await Promise.all(paths.map((path) => isTouched(repo, group, path)));
    if (!touches.includes(true)) continue;
    const [withIt, without] = [await treeOf(repo, group.after), await treeOf(repo, group.before)];
    const stuck = async (tree: Oid): Promise<string[]> =>
      (await (await backends.merger()).mergeTrees(withIt, tree, without)).files.map(
        ({ path }) => path,
      );
    const anyway = await stuck(plain);
    if ((await stuck(fixed.tree)).some((path) => paths.includes(path) && !anyway.includes(path))) {
      return group.topic;
    }
  }
  const [culprit, another] = await culprits();
  return another ? undefined : earlier.findLast(({ topic }) => topic.localRev === culprit)?.topic;
}
