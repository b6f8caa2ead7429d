// A branch may have merged a topic and taken it out again, and the base may have got a copy of the
// topic since. To mark that copy as landed would make the branch's merge take it out of the base too.
import { mergeBase } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { revertMentions, saysItReverts } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import { graphAbove } from '../../store/walks.ts';
import { LandingTrials } from './trials.ts';

/** Of the `landed` commits of `tip`, those that stand on nothing which it has merged and no longer has. */
export async function withoutDisowned(
  repo: Repository,
  landed: readonly Oid[],
  { tip, holder }: Record<'tip' | 'holder', Oid>,
): Promise<Oid[]> {
  if (landed.length === 0) return [];
  const graph = await graphAbove(repo, [tip], holder);
  const [copied, seen, disowned] = [graph.reach(landed), new Set<number>(), new Array<Oid>()];
  const trials = new LandingTrials(repo, holder);
  try {
    for (const place of graph.lineOf(tip).reverse()) {
      const merge = graph.idAt(place);
      const [before = merge, ...sides] = graph.get(merge) ?? [];
      const brought = graph.reach(sides, seen);
      for (const each of brought.places) seen.add(each);
      seen.add(place);
      const newest = brought.list().find((id) => copied.has(id));
      const start = newest && (await mergeBase(repo.git, before, newest));
      if (!start) continue;
      // All of it must be gone. To remove a part is the topic's own change.
      const effect = await trials.effect(newest, start, tip);
      // A conflict says only that the lines were changed since.
      const isGone =
        effect === 'a conflict'
          ? (await revertMentions(repo.git, { from: [tip], not: [holder] })).some((mention) =>
              [merge, ...brought.list()].some((id) => saysItReverts(mention, id)),
            )
          : effect === 'nothing';
      if (isGone) disowned.push(newest);
    }
  } finally {
    await trials.close();
  }
  return landed.filter((head) => !disowned.some((id) => graph.reach([head]).has(id)));
}
