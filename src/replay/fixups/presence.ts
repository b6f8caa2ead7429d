// Whether a build has a topic that a fixup needs, and what brings it.
import type { Context } from '../../context.ts';
import { readCommit } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { presentCommits, resolveCommit } from '../../git/rev-parse.ts';
import type { Build } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Settings } from '../../model/settings.ts';
import {
  type FixupStep,
  isMerge,
  isTopicStep,
  type MergeStep,
  type PickStep,
  type Step,
  tipsOf,
} from '../../model/step.ts';
import { isNamed, topicId } from '../../model/topic.ts';
import { factsIn } from '../../store/fixups/facts.ts';
import { FixupLedger, ledgerRefs } from '../../store/fixups/ledger.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { Landings } from '../landing/landed.ts';
import { lookUpTopic } from '../plan/find-rev.ts';

export type Plan = Pick<Build, 'branch' | 'base' | 'steps'>;

/** `unknown`: nothing has ever had that name. */
export type Arrival = MergeStep | PickStep | 'in the base' | 'absent' | 'unknown';

export async function arrivalOf(
  context: Context,
  plan: Plan,
  fixup: FixupStep,
  name: string,
): Promise<Arrival> {
  const { repo, settings } = context;
  const base = plan.base.commit;
  const own = stepNamed(plan.steps, fixup, name, settings);
  // What the topic has gained since the fixup was made does not matter to it.
  const then = await recordedVersion(repo, fixup, topicId(name));
  const landings = new Landings(repo, base, tipsOf(plan.steps));
  const hasLanded = async (commit: Oid): Promise<boolean> =>
    (await landings.of(commit)).by !== undefined;
  if (then && (await hasLanded(then))) return 'in the base';
  if (own?.topic.commit) {
    return isMerge(own) && (await hasLanded(own.topic.commit)) ? 'in the base' : own;
  }
  const { versions, landedIn } = await pastOf(context, plan, fixup, name);
  for (const version of versions) {
    if ((await landings.of(version)).reverts.length > 0) return 'absent';
  }
  if (
    landedIn &&
    (await repo.objects.info(landedIn)) &&
    (await isAncestor(repo.git, landedIn, base))
  ) {
    return 'in the base';
  }
  if (versions.length === 0) return own ? 'absent' : 'unknown';
  const merges = plan.steps.filter(isMerge);
  for (const version of versions) if (await hasLanded(version)) return 'in the base';
  const graph = await commitGraph(repo.git, { from: tipsOf(merges), not: [base] });
  const carrier = merges.find(({ topic }) => {
    const brought = graph.reach(topic.commit ? [topic.commit] : []);
    return versions.some((id) => brought.has(id));
  });
  return carrier ?? 'absent';
}

/** Of a topic that is there twice: the step above the fixup if there is one, and else the last. */
function stepNamed(
  steps: readonly Step[],
  fixup: FixupStep,
  name: string,
  { prefix }: Settings,
): MergeStep | PickStep | undefined {
  const fits = (step: Step): step is MergeStep | PickStep =>
    isTopicStep(step) && isNamed(step.topic, name, prefix);
  return steps.slice(0, Math.max(0, steps.indexOf(fixup))).findLast(fits) ?? steps.findLast(fits);
}

/** A topic that has left the sheet may have lost its branch too, so every trace of it counts. */
async function pastOf(
  { repo, settings }: Context,
  { branch }: Plan,
  fixup: FixupStep,
  name: string,
): Promise<{ versions: Oid[]; landedIn: Oid | undefined }> {
  const id = topicId(name);
  const commit = fixup.topic.commit;

  const candidates = [
    (await lookUpTopic(repo, name, settings)).commit,
    await recordedVersion(repo, fixup, id),
    await lastMergedCommit(repo, branch, id),
  ];

  const ledger = await FixupLedger.open(repo, ledgerRefs + fixup.sheet);
  return {
    versions: await presentCommits(repo, candidates),
    landedIn: ledger.entries.get(commit ?? '')?.landed?.find(([topic]) => topic === id)?.[1],
  };
}

/** The topic's commit when the fixup was made, if this clone has it. */
async function recordedVersion(
  repo: Repository,
  { topic: { commit } }: FixupStep,
  id: string,
): Promise<Oid | undefined> {
  const { owner, partner } = commit ? factsIn((await readCommit(repo, commit)).message) : {};
  const version = [owner, partner].find((topic) => topic?.id === id)?.commit;
  return version ? resolveCommit(repo, version) : undefined;
}
