// A branch may have merged a topic and reverted that merge, and the base may have taken a copy of the
// topic since. That revert is about the branch's own merge, and must not take the base's copy out.
import { readCommit } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { revertMentions } from '../../git/rev-list.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';

/** Of the `landed` commits of `tip`, those that did not come to it with a merge that it has reverted. */
export async function withoutDisowned(
  repo: Repository,
  landed: readonly Oid[],
  { tip, holder }: Record<'tip' | 'holder', Oid>,
): Promise<Oid[]> {
  if (landed.length === 0) return [];
  const { git } = repo;
  const mentions = await revertMentions(git, {
    from: [tip],
    not: [holder],
  });
  const kept = new Set(landed);
  for (const id of await presentCommits(
    repo,
    mentions.flatMap(({ targets }) => targets),
  )) {
    const [before, merged] = (await readCommit(repo, id)).parents;
    if (!before || !merged) continue;
    for (const commit of kept) {
      const cameWith =
        (await isAncestor(git, commit, id)) && !(await isAncestor(git, commit, before));
      if (cameWith) kept.delete(commit);
    }
  }
  return [...kept];
}
