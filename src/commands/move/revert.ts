// --revert: takes topics out of an append-only branch, as git's how-to on faulty merges does by hand.
import type { Context } from '../../context.ts';
import { requireBranchTip } from '../../git/remote.ts';
import { writeRevert } from '../../git/revert-commit.ts';
import { requireIdentity } from '../../git/var.ts';
import { fixupsNeeding } from '../../model/group.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import { describeStep, isMerge, type Step } from '../../model/step.ts';
import { isNamed, madeTopic, type Topic, withoutPrefix } from '../../model/topic.ts';
import { advice, fatal } from '../../problem.ts';
import { withDryBackends } from '../../replay/backends/backends.ts';
import { lookUpTopic } from '../../replay/plan/find-rev.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { ownTip } from '../../replay/plan/plan.ts';
import { commandFor } from '../../replay/plan/settings.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { readPosition } from '../../store/position.ts';
import { didYouMean, shortId } from '../../wording.ts';
import { BranchTopics } from './branch-topics.ts';
import { treeWithout } from './tree-without.ts';

/** The steps that revert their merges, newest first. */
export async function revertingSteps(
  context: Context,
  sheet: Sheet,
  names: readonly string[],
): Promise<Step[]> {
  const { repo, settings } = context;
  const { name } = sheet;
  const { appends, steps } = await outlineSheet(context, sheet);
  if (!appends) {
    throw fatal(
      `'${name}' is rebuilt from its base, so there is nothing to revert`,
      advice`to take the topic out, run: ${{ park: names, rebuild: true, name }}`,
    );
  }
  const tip =
    (await ownTip(context, name, await readPosition(repo, name, settings.remote))) ??
    (await requireBranchTip(repo, name, settings.remote));
  const branch = await BranchTopics.read(context, { name, tip, steps });
  const topics: Topic[] = [];
  for (const typed of names) {
    topics.push(
      steps.filter(isMerge).findLast((step) => isNamed(step.topic, typed, settings.prefix))
        ?.topic ?? (await lookUpTopic(repo, withoutPrefix(settings.prefix, typed), settings)),
    );
  }
  const { merges, others, idle, staying } = await branch.takingOut(topics);
  if (idle[0]) {
    const typed = names[topics.indexOf(idle[0])] ?? '';
    throw fatal(
      `'${name}' has no merge of '${typed}' left to revert`,
      ...didYouMean(
        typed,
        steps.filter(isMerge).flatMap(({ topic }) => (topics.includes(topic) ? [] : topic.rev)),
      ),
      branch.home.is(idle[0].id)
        ? "the default branch is no topic: revert its commit with 'git revert'"
        : 'if it has landed, revert it there; if it came in with a topic that is built on it, revert that one',
      advice`'${{ status: true, name }}' shows its topics`,
    );
  }
  if (others.length > 0) {
    const all = { revert: [...names, ...others], push: settings.push || undefined };
    throw fatal(
      `reverting '${names.join("', '")}' would break '${others.join("', '")}', which ${others.length > 1 ? 'have' : 'has'} the same commits`,
      advice`nothing has changed; to take them out together, run: ${commandFor(context, all, name)}`,
    );
  }

  const commits = merges.map(({ commit }) => commit);
  for (const topic of topics) {
    await warnOfWhatStays(context, { branch: name, tip, steps, merges: commits }, topic);
  }
  const people = await requireIdentity(repo);
  const reverts: Step[] = [];
  for (const { commit: merge, topic } of new Map(
    merges.map((each) => [each.commit.id, each]),
  ).values()) {
    const commit = await writeRevert(
      repo,
      merge.id,
      people,
      await treeWithout(
        context,
        name,
        { commit: merge, topic },
        { home: branch.home, tip, staying, reverted: branch.reverted },
      ),
    );
    const place = { key: commit, origin: 'implied', sheet: name, line: 0, note: '' } as const;
    reverts.push({
      kind: 'pick',
      ...place,
      topic: madeTopic(commit, `the revert of ${topic.rev} (${shortId(merge.id)})`),
    });
  }
  return reverts;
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
