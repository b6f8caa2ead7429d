// A branch may have merged a topic and reverted that merge, and the base may have got a copy of the
// topic since. To mark that copy as landed would make the branch's merge take it out of the base too.
import type { Repository } from '../../git/repository.ts';
import {
  commitGraph,
  type RevertMention,
  revertMentions,
  saysItReverts,
} from '../../git/rev-list.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';

/** The newest of the `landed` commits of `tip`, or of those below them, that stand on no merge which it has reverted. */
export async function withoutDisowned(
  repo: Repository,
  landed: readonly Oid[],
  { tip, holder }: Record<'tip' | 'holder', Oid>,
): Promise<readonly Oid[]> {
  const mentions = await revertMentions(repo.git, {
    from: landed.length > 0 ? [tip] : [],
    not: [holder],
  });
  if (mentions.length === 0) return landed;
  const graph = await commitGraph(repo.git, { from: [tip], not: [holder] }, '--topo-order');
  const copied = graph.reach(landed);
  // The later commits come first.
  const standing: RevertMention[] = [];
  for (const mention of mentions) {
    if (!standing.some((later) => saysItReverts(later, mention.id))) standing.push(mention);
  }
  // A revert that has landed too is marked, and takes nothing out.
  const open = standing.filter(({ id }) => !copied.has(id));
  const reverted = await presentCommits(
    repo,
    open.flatMap(({ targets }) => targets),
  );
  const brought = reverted.flatMap((id) => {
    const [before = id, ...sides] = graph.get(id) ?? [];
    return graph.reach(sides, graph.reach([before]).placeSet).places;
  });
  const disowned = graph.above({ places: brought }).placeSet;
  return graph.headsAmong(copied.places.filter((place) => !disowned.has(place)));
}
