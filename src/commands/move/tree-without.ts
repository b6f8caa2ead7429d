// What a revert of a merge goes back to. The merge may have brought commits that the default branch
// has too: newer ones of its own, or some of the topic's that have landed in any form. No later merge would bring
// those back, so they stay. So does a change that another topic in the branch makes too.

import type { Context } from '../../context.ts';
import { treeOf, writeThrowaway } from '../../git/commit-object.ts';
import { mergeBase, mergeBases } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { writeRevert } from '../../git/revert-commit.ts';
import { editTree, entryAt } from '../../git/tree-object.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import { advice } from '../../problem.ts';
import { withDryBackends } from '../../replay/backends/backends.ts';
import type { TreeMerger } from '../../replay/backends/tree-merger.ts';
import type { PastMerge } from '../../replay/landing/cooking.ts';
import { type Home, newestOnLine } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { shortId } from '../../wording.ts';

/** The branch's `tip`, and the commits of its other topics: those that stay, and those that were reverted earlier. */
type Surroundings = Readonly<
  { home: Home; tip: Oid } & Record<'staying' | 'reverted', readonly Oid[]>
>;

export async function treeWithout(
  context: Context,
  branch: string,
  { commit, topic }: Omit<PastMerge, 'isReverted'>,
  { home, tip, staying, reverted }: Surroundings,
): Promise<Oid> {
  const { repo, listener } = context;
  const [before = '', merged = ''] = commit.parents;
  const [wholes, singles] = [new Set<Oid>(), new Set<Oid>()];
  // A copy that the branch has yet to merge comes in with that merge, unless it is reverted first.
  const holders = [...staying];
  for (const line of home.tips) {
    for (const id of await mergeBases(repo.git, line, merged)) wholes.add(id);
    const holder = await newestOnLine(repo.git, line, tip);
    if (!holder) continue;
    holders.unshift(holder);
    const { landed, same } = await new Holdings(context, holder).of(topic, merged);
    for (const id of landed) wholes.add(id);
    for (const id of same) singles.add(id);
  }
  const brought = await commitGraph(repo.git, { from: [merged], not: [before] }, '--topo-order');
  const heads = [...wholes].filter((id) => brought.has(id));
  const below = brought.reach(heads);
  const picks = brought
    .reach([merged])
    .list()
    .reverse()
    .filter((id) => singles.has(id) && !below.has(id));

  return withDryBackends(context, { branch, sheet: branch }, async (backends) => {
    const merger = await backends.merger();
    const shared: Oid[] = [];
    for (const holder of new Set(holders)) {
      shared.push(...(await sharedChange(repo, merger, holder, merged)));
    }
    let kept = before;
    // An earlier revert has kept a change for this topic's sake, though this merge did not bring it.
    for (const other of reverted) {
      for (const id of await sharedChange(repo, merger, other, merged)) {
        const { clean, tree } = await merger.cherryPick(kept, await writeRevert(repo, id));
        if (clean) kept = await writeThrowaway(repo, tree, [kept]);
      }
    }
    for (const id of [...heads, ...picks, ...shared]) {
      const { clean, tree } = await (heads.includes(id)
        ? merger.merge(kept, id)
        : merger.cherryPick(kept, id));
      if (clean) kept = await writeThrowaway(repo, tree, heads.includes(id) ? [kept, id] : [kept]);
      else {
        const what = shared.includes(id)
          ? `'${home.name ?? ''}' or another topic has part of '${topic.rev}'`
          : `'${home.name ?? ''}' has ${shortId(id)}`;
        listener.warn({
          message: `${what} too, and the revert of ${shortId(commit.id)} takes that out of '${branch}'`,
          hints: [advice`to have it back, run: ${{ rewind: true, name: branch }}`],
        });
      }
    }
    return treeOf(repo, kept);
  });
}

/** A commit with any of the topic's changes that `holder` has too, as after a pick or a squash of another version. */
async function sharedChange(
  repo: Repository,
  merger: TreeMerger,
  holder: Oid,
  topic: Oid,
): Promise<Oid[]> {
  const fork = await mergeBase(repo.git, holder, topic);
  if (!fork) return [];
  const whole = await treeOf(repo, holder);
  const undone = await merger.mergeTrees(
    await treeOf(repo, topic),
    whole,
    await treeOf(repo, fork),
  );
  // Where it has changed the topic's lines otherwise, nothing shows whose they are.
  const doubtful = new Map<string, TreeEntry | null>();
  for (const { path } of undone.files) {
    doubtful.set(path, (await entryAt(repo, whole, path)) ?? null);
  }
  const without = await editTree(repo, undone.tree, doubtful);
  if (without === whole) return [];
  return [await writeThrowaway(repo, whole, [await writeThrowaway(repo, without, [])])];
}
