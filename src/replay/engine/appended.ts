// What a build on an append-only branch cannot see step by step.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { type Build, builtMerges, reviseResult, tipOf } from '../../model/build.ts';
import { compare } from '../../model/comparison.ts';
import type { Oid } from '../../model/objects.ts';
import { atCommit, isMerge, isPinned, labelOf, type MergeStep } from '../../model/step.ts';
import { branchNameOf } from '../../model/topic.ts';
import { advice } from '../../problem.ts';
import { lastBuild } from '../../store/builds.ts';
import { hasSheet } from '../../store/sheets.ts';
import { shortId } from '../../wording.ts';
import { readHome } from '../landing/default-branch.ts';
import { Holdings } from '../landing/holdings.ts';
import { judgeMoved } from '../publish/rollback.ts';

/** A merge may bring in the revert of another topic, which is then no longer in the branch. */
export async function markRevertedMeanwhile(context: Context, build: Build): Promise<Build> {
  if (!build.appends || tipOf(build) === build.base.commit) return build;
  const merges = builtMerges(build);
  const holdings = new Holdings(
    context,
    tipOf(build),
    // What was reverted may be the squash of the newer version of a topic that is held.
    merges.flatMap(({ step, commit, result }) => [
      atCommit(step, commit),
      ...(result.held ? [step] : []),
    ]),
    true,
  );
  let marked = build;
  for (const { step, index, commit } of merges) {
    const [revert] = (await holdings.of(step.topic, commit)).reverts;
    if (!revert) continue;
    const reason = { kind: 'reverted-meanwhile', by: revert.commit } as const;
    marked = reviseResult(marked, index, { outcome: 'skipped', leftOutBy: 'policy', reason });
  }
  return marked;
}

/** For the topics that have moved since the last build in some other way than by growing. */
export async function warnOfMovedTopics(context: Context, build: Build): Promise<void> {
  const { repo } = context;
  const last = build.appends ? await lastBuild(repo, build.branch) : undefined;
  const { moved = [], earlier } = last ? compare(build, last) : {};
  for (const step of moved.filter(isMerge)) {
    const [was, now] = [earlier?.get(step)?.commit, step.topic.commit];
    if (!was || !now || !(await repo.objects.info(was))) continue;
    if (await isAncestor(repo.git, now, was)) await warnOfBehind(context, build, step, was);
    else await warnOfNamesake(context, build, step, was);
  }
}

async function warnOfBehind(
  context: Context,
  { branch, base }: Build,
  step: MergeStep,
  was: Oid,
): Promise<void> {
  if (!(await isAncestor(context.repo.git, was, base.commit))) return;
  const [stale] = await judgeMoved(context, { topic: step.topic, was, isBase: true });
  context.listener.warn({
    message: `'${labelOf(step)}' is behind ${shortId(was)}, which stays in '${branch}'`,
    hints: stale?.isStale
      ? stale.remedies
      : ["if its author has dropped those commits, take them out with 'git revert'"],
  });
}

/** A line that was not pruned goes on following its name, which somebody may have used again. */
async function warnOfNamesake(
  context: Context,
  { branch }: Build,
  step: MergeStep,
  was: Oid,
): Promise<void> {
  const { topic } = step;
  const home = await readHome(context);
  const isAsked = context.settings.graduates?.includes(topic.id) === true || isPinned(step);
  if (step.origin !== 'line' || isAsked || topic.from || home.is(topic.id)) return;
  if (await hasSheet(context.repo, branchNameOf(topic))) return;
  const holdings = home.tips.map((tip) => new Holdings(context, tip, [topic]));
  let hadLanded = false;
  for (const each of holdings) {
    if (await each.hasLanded(topic)) return;
    hadLanded ||= await each.hasLanded(topic, was);
  }
  if (!hadLanded) return;
  context.listener.warn({
    message: `'${labelOf(step)}' has landed as it was at ${shortId(was)}, and its line now brings other work into '${branch}'`,
    hints: [advice`if that was not to go in, run: ${{ revert: [topic.id], name: branch }}`],
  });
}
