// An append-only branch that starts again: by --rewind, or because the remote's has.

import type { Context } from '../../context.ts';
import { catchUpCommand } from '../../git/catch-up.ts';
import { publishedRef } from '../../git/remote.ts';
import { lineAbove } from '../../git/rev-list.ts';
import type { Build, Replayed } from '../../model/build.ts';
import type { Wanted } from '../../model/comparison.ts';
import { describeCommit, type Oid } from '../../model/objects.ts';
import { isMerge, reapplies, type Step } from '../../model/step.ts';
import { type FoundTopic, shortRef } from '../../model/topic.ts';
import { advice, fatal, Fatal } from '../../problem.ts';
import type { Position } from '../../store/position.ts';
import { quote, shortId } from '../../wording.ts';
import { type PastMerge, readCooking } from '../landing/cooking.ts';
import { findDefaultBranch, newestOnLine, readHome } from '../landing/default-branch.ts';
import { Holdings } from '../landing/holdings.ts';
import { commandFor } from './settings.ts';

/** The commit that --rewind starts from. */
export async function rewindingTo(
  { repo, settings }: Context,
  branch: string,
  { appends }: Wanted,
): Promise<FoundTopic> {
  if (!appends) {
    throw fatal(
      `'${branch}' starts from its base in every build, so there is nothing to rewind`,
      advice`to build it anew, run: ${{ rebuild: true, fresh: true, name: branch }}`,
    );
  }
  const home = await findDefaultBranch(repo, branch, settings);
  if (home) return home;
  throw fatal(
    `there is no default branch for '${branch}' to start again from`,
    "it is 'master', or else the branch that origin/HEAD or init.defaultBranch names, or 'main'",
  );
}

/** To build on history that the remote has given up, or to push it, would undo that rewind. */
export async function refuseOldHistory(
  context: Context,
  branch: string,
  { local, remote, rewound, isSuperseded }: Position,
): Promise<void> {
  if (rewound !== 'there' || isSuperseded || !local || !remote) return;
  const { repo, settings } = context;
  const copy = shortRef(publishedRef(repo, settings.remote, branch));
  const backup = `${branch}-${shortId(local)}`;
  const { tips } = await readHome(context);
  const ours = (await readCooking(context, branch, local, tips)).merges;
  const theirs = (await readCooking(context, branch, remote, tips)).merges;
  const isIn = (merges: readonly PastMerge[], id: string): boolean =>
    merges.some(({ topic, isReverted }) => topic.id === id && !isReverted);
  const revert = [...new Set(ours.map(({ topic }) => topic.id))].filter(
    (id) => !isIn(ours, id) && isIn(theirs, id),
  );
  const again = commandFor(context, { revert, push: settings.push || undefined }, branch);
  throw new Fatal({
    message: `'${copy}' was rewound, and your '${branch}' has work of its own on the old history`,
    details: (await lineAbove(repo.git, local, [remote])).slice(0, 1).map(describeCommit),
    hints: [
      `nothing has changed; to keep that work, run: git branch -f ${quote(backup)} ${shortId(local)}`,
      `then, to follow the rewind, run: ${await catchUpCommand(repo, branch, copy, false)}`,
      ...(revert.length > 0 ? [advice`then, to revert there what you had, run: ${again}`] : []),
      `or, if the rewind was a mistake, run: git push --force-with-lease ${quote(settings.remote)} ${quote(branch)}`,
    ],
  });
}

/** A topic that the branch has reverted would come back whole. */
export async function refuseRevertedTopics(
  context: Context,
  { branch, steps }: Build,
  old: Oid,
): Promise<void> {
  const holdings = new Holdings(context, old, steps, true);
  const names = new Set<string>();
  for (const step of steps.filter(isMerge)) {
    if ((await holdings.of(step.topic)).reverts.length > 0 && !reapplies(steps, step)) {
      names.add(step.topic.id);
    }
  }
  if (names.size === 0) return;
  throw fatal(
    `a rewind would bring back what was reverted in '${branch}': ${[...names].join(', ')}`,
    advice`to keep that out, run: ${{ park: [...names], rebuild: false, name: branch }}`,
    "or, to have it back, add --reapply to each one's line",
  );
}

/**
 * What the branch holds, as if one build had made it. Its last record will not do: a clone that is
 * behind records the older commits that it has.
 */
export async function asOneBuild(
  context: Context,
  branch: string,
  base: FoundTopic,
  tip: Oid,
): Promise<Replayed> {
  const { git } = context.repo;
  const home = await readHome(context);
  const lines = await Promise.all(home.tips.map((line) => newestOnLine(git, line, tip)));
  const { merges } = await readCooking(context, branch, tip, home.tips);
  const topics = new Map(
    merges
      .toReversed()
      .flatMap(({ topic, isReverted }) =>
        isReverted || home.is(topic.id) ? [] : [[topic.id, topic] as const],
      ),
  );
  const steps = [...topics.values()].map((topic): Step => ({
    kind: 'merge',
    key: topic.id,
    origin: 'line',
    sheet: branch,
    line: 0,
    note: '',
    options: [],
    topic,
  }));
  const commit =
    lines.findLast((line) => line !== undefined && line !== base.commit) ?? base.commit;
  return {
    base: { ...base, commit },
    appends: false,
    steps,
    results: steps.map(() => ({ outcome: 'merged', tip })),
  };
}
