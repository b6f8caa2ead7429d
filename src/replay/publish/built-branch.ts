// Whether a build goes back on an integration branch that it is made from.
import { type Context, silenced } from '../../context.ts';
import type { CommitGraph } from '../../git/commit-graph.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { compare } from '../../model/comparison.ts';
import type { Oid } from '../../model/objects.ts';
import type { Rollback } from '../../model/rollback.ts';
import { isMerge, topicOf } from '../../model/step.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { isInLog, lastBuild, standingBuilds } from '../../store/builds.ts';
import { outlineSheet } from '../plan/outline.ts';
import { peekAtSheet } from '../plan/read-sheet.ts';

/** Another clone may have built on a build of that branch which it never pushed. */
export async function judgeBuiltBranch(
  context: Context,
  { topic, was }: { topic: Topic; was: Oid },
  leaving: CommitGraph,
): Promise<Rollback[]> {
  const name = branchNameOf(topic);
  const [sheet, last] = [await peekAtSheet(context, name), await lastBuild(context.repo, name)];
  if (!sheet || !last) return [];
  if (await isInLog(context.repo, name, was)) {
    const what = `your '${name}' is an older build than the published branch was made on`;
    const isOlder = await isOlderBuild(context.repo, name, topic.commit, was);
    return isOlder ? [{ what, remedies: [], isStale: true, needsFamily: true }] : [];
  }
  const outline = await outlineSheet(silenced(context), sheet);
  const { moved, earlier, baseMoved } = compare(outline, last);
  const newer = [
    ...outline.steps
      .filter((step) => isMerge(step) && (moved.includes(step) || !earlier.has(step)))
      .map(topicOf),
    baseMoved ? outline.base : undefined,
  ];
  const fresh = await commitGraph(context.repo.git, {
    from: newer.flatMap((each) => each?.commit ?? []),
    not: [last.tip],
  });
  const isStale = leaving.reach([was]).countIn(fresh) > 0;
  const what = `the last build was made on a build of '${name}' that this clone does not know`;
  return [
    {
      what: isStale ? `${what}, and that had newer commits than yours` : what,
      remedies: [],
      isStale,
      needsFamily: true,
    },
  ];
}

/** The newer build is taken from the remote's branch, so this is so only if that was deleted. */
async function isOlderBuild(
  repo: Repository,
  name: string,
  tip: Oid | null,
  other: Oid,
): Promise<boolean> {
  let hasPassedOther = false;
  for await (const build of standingBuilds(repo, name)) {
    if (build.tip === tip) return hasPassedOther;
    hasPassedOther ||= build.tip === other;
  }
  return false;
}
