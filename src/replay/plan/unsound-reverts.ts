// A revert on an append-only branch goes on taking its commits out, whatever brings them later. For a
// topic of the sheet its step says so. This finds the other cases.

import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { commitGraph, listCommits, revertMentions, saysItReverts } from '../../git/rev-list.ts';
import type { Build } from '../../model/build.ts';
import { copiesSubject } from '../../model/landing.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge } from '../../model/step.ts';
import { madeTopic } from '../../model/topic.ts';
import { advice, type Problem } from '../../problem.ts';
import { shortId } from '../../wording.ts';
import { readCooking } from '../landing/cooking.ts';
import { newestOnLine, readHome } from '../landing/default-branch.ts';
import { Holdings } from '../landing/holdings.ts';

/**
 * More of a reverted topic was merged, as by another clone at the same time; or the topic has landed,
 * and the branch now lacks part of the default branch.
 */
export async function unsoundReverts(
  context: Context,
  { branch, steps }: Pick<Build, 'branch' | 'steps'>,
  tip: Oid,
): Promise<Problem[]> {
  const { git } = context.repo;
  const home = await readHome(context);
  const range = { from: [tip], not: home.tips };
  if (home.name === undefined || home.name === branch) return [];
  const mentions = await revertMentions(git, range);
  const problems = new Map<string, Problem>();
  const { name } = home;
  const lacksLanded = (id: string): Problem => ({
    message: `'${id}' has landed in '${name}', but '${branch}' lacks what was once reverted of it`,
    hints: [advice`to have all of '${name}' again, run: ${{ rewind: true, name: branch }}`],
  });

  // A reverted copy was joined with its topic, whose own commits the default branch has merged since.
  const own = await listCommits(git, range);
  for (const { parents } of own.filter(({ subject }) => subject === copiesSubject)) {
    const [then = '', ...joined] = parents;
    const holdings = new Holdings(context, then);
    for (const commit of joined.filter((id) => !own.some((each) => each.id === id))) {
      const [undone] = (await holdings.of(madeTopic(commit, commit))).undoneCopies;

      if (!undone || mentions.some((each) => saysItReverts(each, undone.commit))) continue;
      const id = (await holdings.topicAt(commit)) ?? shortId(commit);
      for (const line of home.tips) {
        const merged = await newestOnLine(git, line, tip);
        if (merged && (await isAncestor(git, commit, merged))) problems.set(id, lacksLanded(id));
      }
    }
  }
  if (mentions.length === 0) return [...problems.values()];

  const { merges } = await readCooking(context, branch, tip, home.tips);
  const ofTopics = merges.filter(({ topic }) => topic.id !== name);
  const standing = ofTopics.filter(({ isReverted }) => !isReverted);
  const graph = await commitGraph(git, range);
  for (const { topic } of ofTopics.filter(({ isReverted }) => isReverted)) {
    const later = standing.find((each) => graph.reach([each.topic.commit]).has(topic.commit));
    const id = later?.topic.id ?? topic.id;
    if (steps.some((step) => isMerge(step) && step.topic.id === id)) continue;
    let isLeft = later !== undefined;
    for (const line of home.tips) {
      isLeft &&= !(
        later && (await new Holdings(context, line).hasChangeOf(later.topic, later.topic.commit))
      );
    }
    if (isLeft) {
      problems.set(id, {
        message: `'${id}' is only partly reverted in '${branch}'`,
        hints: [
          advice`to take the rest out too, run: ${{ revert: [id], push: context.settings.push || undefined, name: branch }}`,
        ],
      });
    }
    for (const line of graph.has(topic.commit) ? [] : home.tips) {
      const merged = await newestOnLine(git, line, tip);
      if (!merged || !(await new Holdings(context, merged).hasLanded(topic))) continue;
      problems.set(id, lacksLanded(id));
    }
  }
  return [...problems.values()];
}
