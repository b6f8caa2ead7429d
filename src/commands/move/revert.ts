// --revert: takes a topic out of an append-only branch, as git's how-to on faulty merges does by hand.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { requireBranchTip } from '../../git/remote.ts';
import { listCommits } from '../../git/rev-list.ts';
import { writeRevert } from '../../git/revert-commit.ts';
import { requireIdentity } from '../../git/var.ts';
import { builtMerges } from '../../model/build.ts';
import { fixupsNeeding } from '../../model/group.ts';
import { marksLanded } from '../../model/landing.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { describeStep, isMerge, type Step } from '../../model/step.ts';
import { isMentioned, isNamed, madeTopic, type Topic, withoutPrefix } from '../../model/topic.ts';
import { advice, fatal } from '../../problem.ts';
import { withDryBackends } from '../../replay/backends/backends.ts';
import { Landings } from '../../replay/landing/landed.ts';
import { findDefaultBranch } from '../../replay/plan/default-branch.ts';
import { lookUpTopic } from '../../replay/plan/find-rev.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { standingBuilds } from '../../store/builds.ts';
import { readPosition } from '../../store/position.ts';
import { didYouMean, shortId } from '../../wording.ts';

/** The steps that revert its merges, newest first. */
export async function revertingSteps(
  context: Context,
  sheet: Sheet,
  typed: string,
): Promise<Step[]> {
  const { repo, settings } = context;
  const { name } = sheet;
  const { appends, steps } = await outlineSheet(context, sheet);
  if (!appends) {
    throw fatal(
      `'${name}' is rebuilt from its base, so there is nothing to revert`,
      advice`to take the topic out, run: ${{ park: [typed], rebuild: true, name }}`,
    );
  }
  const topic =
    steps.filter(isMerge).findLast((step) => isNamed(step.topic, typed, settings.prefix))?.topic ??
    (await lookUpTopic(repo, withoutPrefix(settings.prefix, typed), settings));
  const tip =
    (await readPosition(repo, name, settings.remote)).tip ??
    (await requireBranchTip(repo, name, settings.remote));

  const people = await requireIdentity(repo);
  const reverts: Step[] = [];
  const merges = await standingMerges(context, name, tip, topic);
  if (merges.length > 0) {
    await warnOfWhatStays(context, { branch: name, tip, steps, merges }, topic);
  }
  for (const { id } of merges) {
    const commit = await writeRevert(repo, id, people);
    const place = { key: commit, origin: 'implied', sheet: name, line: 0, note: '' } as const;
    reverts.push({
      kind: 'pick',
      ...place,
      topic: madeTopic(commit, `the revert of ${topic.rev} (${shortId(id)})`),
    });
  }
  if (reverts.length > 0) return reverts;
  throw fatal(
    `'${name}' has no merge of '${typed}' left to revert`,
    ...didYouMean(
      typed,
      steps.filter(isMerge).flatMap((step) => (step.topic === topic ? [] : step.topic.rev)),
    ),
    'if it came in with a topic that is built on it, revert that one',
    advice`'${{ status: true, name }}' shows its topics`,
  );
}

/** A line in another sheet, and a fixup that went in with the merge of its other topic. */
async function warnOfWhatStays(
  context: Context,
  at: { branch: string; tip: Oid; steps: readonly Step[]; merges: readonly CommitSummary[] },
  { id }: Topic,
): Promise<void> {
  const { branch, tip, steps, merges } = at;
  const { listener } = context;
  for (const { sheet } of steps.filter(
    (step) => isMerge(step) && step.topic.id === id && step.sheet !== branch,
  )) {
    listener.warn({
      message: `'${id}' comes from sheet '${sheet}', so the next rebuild of '${branch}' will fail at it`,
      hints: [
        advice`to park it there, for every branch that includes that sheet, run: ${{ park: [id], name: sheet }}`,
      ],
    });
  }
  await withDryBackends(context, { branch, sheet: branch }, async (backends) => {
    for (const step of fixupsNeeding(steps, id)) {
      const { commit } = step.topic;
      if (!commit) continue;
      const isIn = async (at: Oid): Promise<boolean> =>
        (await backends.effectOf(commit, at)) === 'nothing';
      let stays = await isIn(tip);
      for (const { id: merge, parents } of merges) {
        stays &&= !(await isIn(merge)) || (await isIn(parents[0] ?? merge));
      }
      if (!stays) continue;
      listener.warn({
        message: `'${describeStep(step)}' needs '${id}', but went in with another merge, so it stays in '${branch}'`,
        hints: [`to take it out too, run there: git revert ${shortId(commit)}`],
      });
    }
  });
}

async function standingMerges(
  { repo, settings }: Context,
  name: string,
  tip: Oid,
  topic: Topic,
): Promise<CommitSummary[]> {
  const recorded = new Set<Oid>();
  for await (const record of standingBuilds(repo, name)) {
    for (const { step, commit } of builtMerges(record)) {
      if (step.topic.id === topic.id) recorded.add(commit);
    }
  }
  const home = await findDefaultBranch(repo, name, settings);
  const all = await listCommits(
    repo.git,
    { from: [tip], not: home ? [home.commit] : [], firstParent: true },
    '--merges',
  );
  const merges: CommitSummary[] = [];
  for (const commit of all) {
    const [, merged = ''] = commit.parents;
    const isNamedIn = namesIn(commit.subject).some((said) => isMentioned(topic, said));
    if (marksLanded(commit) || !(isNamedIn || recorded.has(merged) || merged === topic.commit)) {
      continue;
    }
    // An older topic of that name, which has landed since, is not this one.
    const isCurrent = topic.commit !== null && (await isAncestor(repo.git, merged, topic.commit));
    if (
      isCurrent ||
      (home ? !(await new Landings(repo, home.commit).of(merged)).by : recorded.has(merged))
    ) {
      merges.push(commit);
    }
  }
  const landings = new Landings(
    repo,
    tip,
    merges.flatMap(({ parents }) => parents[1] ?? []),
  );
  const standing: CommitSummary[] = [];
  for (const merge of merges) {
    const [, merged = ''] = merge.parents;
    if (!(await landings.of(merged)).reverts.some(({ undid }) => undid === merged)) {
      standing.push(merge);
    }
  }
  return standing;
}
