// --learn on an append-only branch. Each merge of its topics is replayed where it stands, so that
// --rewind, and other branches, can do the same.

import type { Context } from '../../context.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { footprints } from '../../git/diff-tree.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { commitChange } from '../../git/partial-change.ts';
import { commitGraph, describeCommits, listCommits } from '../../git/rev-list.ts';
import { fixupsNeeding, fixupsOfTopic } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type Step } from '../../model/step.ts';
import { stopFixupOf } from '../../replay/fixups/carry.ts';
import { readCooking } from '../../replay/landing/cooking.ts';
import { findDefaultBranch, readHome } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import type { Move } from '../../replay/reuse/alignment.ts';
import { learnedSubject } from '../../store/fixups/facts.ts';
import { operationOf, replayInPlace, type Tools } from './history-replay.ts';
import type { ResolutionLearner } from './resolution-learner.ts';

export async function learnAppendOnly(
  context: Context,
  { backends, learner, fixups }: Tools,
  { branch, tip, steps }: { branch: string; tip: Oid; steps: readonly Step[] },
  moves: readonly Move[],
): Promise<void> {
  const { repo } = context;
  const home = await readHome(context);
  const { line, merges } = await readCooking(
    context,
    branch,
    tip,
    home.name === branch ? [tip] : home.tips,
  );
  // A topic may have gone in by several merges, and `moves` has only one of them for its step.
  const cooking = new Map(
    merges.flatMap(({ commit, topic, isReverted }) => {
      const step = steps.filter(isMerge).findLast((each) => each.topic.id === topic.id);
      return step && !isReverted && !home.is(topic.id) ? [[commit.id, step] as const] : [];
    }),
  );
  for (const move of moves.map((each) => ({
    ...each,
    step: each.step ?? cooking.get(each.commit.id),
  }))) {
    const { commit, step } = move;
    // A topic may have conflicted only when the default branch was merged, and will again after a rewind.
    if (!step && !line.some(({ id }) => id === commit.id)) continue;
    const plain = await replayInPlace(learner, move);
    const before = plain ? await treeOf(repo, plain) : commit.tree;
    const change =
      before === commit.tree ? undefined : await commitChange(repo, { before, after: commit.tree });
    // What was changed besides the conflicts goes with their resolutions.
    if (change && step && learner.hasResolved) {
      await learner.keep(move, await stopFixupOf(repo, change, branch, step.topic.id));
      continue;
    }
    await learner.keep(move);
    if (!change || !plain || !step || !isMerge(step) || !cooking.has(commit.id)) continue;
    const hasFixups =
      fixupsOfTopic(steps, step).length + fixupsNeeding(steps, step.topic.id).length > 0;
    if (hasFixups || (await backends.effectOf(change, tip)) === 'a change') continue;
    await fixups.add(
      step,
      { tree: commit.tree, parent: plain },
      {
        subject: `${learnedSubject} ${commit.subject}`,
        author: (await readCommit(repo, commit.id)).author,
      },
    );
  }
  const base = await findDefaultBranch(repo, branch, context.settings);
  if (base && (await isAncestor(repo.git, base.commit, tip))) {
    await learnRewound(context, learner, { base: base.commit, tip }, steps);
  }
}

/**
 * A rewind meets conflicts that the branch never had in that form. The branch's own file is their
 * resolution, if nothing but the topics merged so far has changed it.
 */
async function learnRewound(
  context: Context,
  learner: ResolutionLearner,
  { base, tip }: Record<'base' | 'tip', Oid>,
  steps: readonly Step[],
): Promise<void> {
  const { repo } = context;
  const graph = await commitGraph(repo.git, { from: [tip], not: [base] });
  const plain = await listCommits(repo.git, { from: [tip], not: [base] }, '--no-merges');
  const toCome = await footprints(
    repo.git,
    plain.map(({ id }) => id),
    ({ paths }) => paths.split('\0'),
  );
  const holdings = new Holdings(context, base, steps);
  const [commit] = (await describeCommits(repo.git, [tip])).values();
  let built = base;
  for (const step of steps.filter(isMerge)) {
    const topic = step.topic.commit;
    if (!commit || !topic || !graph.has(topic) || (await holdings.hasLanded(step.topic))) continue;
    for (const id of graph.reach([topic]).list()) toCome.delete(id);
    const move = { commit, topic, step };
    built = await learner.run(built, operationOf(move), commit.tree, () => true);
    const later = new Set([...toCome.values()].flat());
    await learner.keep(move, undefined, (file) => !file.replay && !later.has(file.path));
  }
}
