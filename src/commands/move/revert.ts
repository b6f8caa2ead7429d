import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { requireBranchTip } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { listCommits } from '../../git/rev-list.ts';
import { writeRevert } from '../../git/revert-commit.ts';
import { requireIdentity } from '../../git/var.ts';
import { builtSteps } from '../../model/build.ts';
import { marksLanded } from '../../model/landing.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { isMerge, type Step } from '../../model/step.ts';
import { isMentioned, isNamed, type Topic, withoutPrefix } from '../../model/topic.ts';
import { fatal } from '../../problem.ts';
import { Landings } from '../../replay/landing/landed.ts';
import { findDefaultBranch } from '../../replay/plan/default-branch.ts';
import { lookUpTopic, type Naming } from '../../replay/plan/find-rev.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { standingBuilds } from '../../store/builds.ts';
import { readPosition } from '../../store/position.ts';
import { didYouMean, quote, shortId } from '../../wording.ts';

// --revert: takes a topic out of an append-only branch, as git's how-to on faulty merges does by hand.

/** The steps that revert its merges, newest first. */
export async function revertingSteps(
  context: Context,
  sheet: Sheet,
  typed: string,
  naming: Naming,
): Promise<Step[]> {
  const { repo } = context;
  const { name } = sheet;
  const { appends, steps } = await outlineSheet(context, sheet, naming);
  if (!appends) {
    throw fatal(
      `'${name}' is rebuilt from its base, so there is nothing to revert`,
      `to take the topic out, run: git reintegrate --park=${quote(typed)} --rebuild ${quote(name)}`,
    );
  }
  const topic =
    steps.filter(isMerge).findLast((step) => isNamed(step.topic, typed, naming.prefix))?.topic ??
    (await lookUpTopic(repo, withoutPrefix(naming.prefix, typed), naming));
  const tip =
    (await readPosition(repo, name, naming.remote)).tip ??
    (await requireBranchTip(repo, name, naming.remote));

  const people = await requireIdentity(repo);
  const reverts: Step[] = [];
  for (const { id } of await standingMerges(repo, name, tip, topic, naming)) {
    const commit = await writeRevert(repo, id, people);
    const reverting = {
      id: commit,
      rev: commit,
      localRev: `the revert of ${topic.rev} (${shortId(id)})`,
      commit,
    };
    reverts.push({
      kind: 'pick',
      sheet: name,
      line: 0,
      note: '',
      hasNoSheetLine: true,
      topic: reverting,
    });
  }
  if (reverts.length > 0) return reverts;
  throw fatal(
    `'${name}' has no merge of '${typed}' left to revert`,
    ...didYouMean(
      typed,
      steps.filter(isMerge).map((step) => step.topic.rev),
    ),
    `'git reintegrate --status ${quote(name)}' shows its topics`,
  );
}

async function standingMerges(
  repo: Repository,
  name: string,
  tip: Oid,
  topic: Topic,
  naming: Naming,
): Promise<CommitSummary[]> {
  const recorded = new Set<Oid>();
  for await (const record of standingBuilds(repo, name)) {
    for (const { step, commit } of builtSteps(record)) {
      if (commit && isMerge(step) && step.topic.id === topic.id) recorded.add(commit);
    }
  }
  const home = await findDefaultBranch(repo, name, naming);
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
