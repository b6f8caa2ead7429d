// In a partial clone, gets the files that a build's steps will merge, all at once.
import { prefetchChanges, promisorOf } from '../../git/prefetch.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Build } from '../../model/build.ts';
import { isMerge, tipsOf, topicOf } from '../../model/step.ts';

/** A topic with more is hardly one that gets merged, and all its versions of files would be a large download. */
const maxCommits = 5000;

export async function prefetchSteps(repo: Repository, { base, steps }: Build): Promise<void> {
  if (!promisorOf(repo)) return;
  const range = { from: tipsOf(steps), not: [base.commit] };
  const graph = await commitGraph(repo.git, range, `--max-count=${maxCommits}`);
  const spans = steps.flatMap((step) => (!isMerge(step) && topicOf(step)?.commit) || []);
  for (let place = 0; place < graph.size; place++) {
    const id = graph.idAt(place);
    const [first, second] = graph.get(id) ?? [];
    // A merge of the base brings nothing that the base lacks.
    if (!second) spans.push(id);
    else if (graph.has(second)) spans.push(`${id} ${first ?? ''}`);
  }
  await prefetchChanges(repo, spans, base.commit);
}
