// A topic that has left the sheet is still in the branch if another topic is built on it.
import type { Context } from '../../context.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { type Build, builtMerges } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import { count } from '../../wording.ts';

export async function warnOfCarriedTopics(
  { repo, listener }: Context,
  build: Build,
  last: BuildRecord,
): Promise<void> {
  const wanted = new Set(build.steps.map(identityOf));
  const [before, now] = [builtMerges(last), builtMerges(build)];
  const removed = before.filter(({ step }) => !wanted.has(identityOf(step)));
  if (removed.length === 0) return;
  const landed = build.steps.flatMap(
    (step) => (isMerge(step) && step.origin === 'prelude' && step.topic.commit) || [],
  );
  const tips = [...before, ...now].map(({ commit }) => commit);
  const graph = await commitGraph(repo.git, { from: tips, not: [build.base.commit, ...landed] });

  for (const { step, commit, index } of removed) {
    const whole = graph.reach([commit]);
    // What the topics above it had brought in already is theirs, not its own.
    const above = graph.reach(
      before.filter((other) => other.index < index).map((other) => other.commit),
    );
    const own = { has: (id: Oid) => whole.has(id) && (id === commit || !above.has(id)) };
    for (const carrier of now.filter(
      (other) => other.commit === commit || !whole.has(other.commit),
    )) {
      const carried = graph.reach([carrier.commit]).countIn(own);
      if (carried === 0) continue;
      listener.warn({
        message: `'${labelOf(step, 'rev')}' has left the sheet, but '${labelOf(carrier.step)}' still brings ${count(carried, 'commit')} of it into '${build.branch}'`,
        hints: [`to be rid of it, remove '${labelOf(carrier.step)}' too, or have that rebased`],
      });
    }
  }
}
