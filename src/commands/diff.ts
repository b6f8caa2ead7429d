// --diff: what changed between the last build and an earlier one.
import type { Context } from '../context.ts';
import { treeOf } from '../git/commit-object.ts';
import { isAncestor } from '../git/merge-base.ts';
import { commitPatches, rangeDiff } from '../git/patches.ts';
import type { Repository } from '../git/repository.ts';
import { describeCommits, listCommits } from '../git/rev-list.ts';
import { presentCommits } from '../git/rev-parse.ts';
import { type BuiltStep, builtSteps } from '../model/build.ts';
import type { Command } from '../model/command.ts';
import { compare } from '../model/comparison.ts';
import type { Oid } from '../model/objects.ts';
import type { BuildRecord } from '../model/record.ts';
import type { Change, Diff } from '../model/report.ts';
import { wentIn } from '../model/result.ts';
import { describeStep, isMerge, labelOf, nameOf, pairOf } from '../model/step.ts';
import { splitRev } from '../model/topic.ts';
import { findDefaultBranch } from '../replay/landing/default-branch.ts';
import { Holdings } from '../replay/landing/holdings.ts';
import { lastBuild, requireLastBuild } from '../store/builds.ts';
import { readPosition } from '../store/position.ts';
import { requireSheet } from '../store/sheets.ts';
import { workspaceOf } from '../store/workspace-mark.ts';
import { findStart } from './review/since.ts';
import { onlyOfTopics } from './revs/only-of-topics.ts';

export async function readDiff(
  context: Context,
  name: string,
  { since, topic, patch }: Pick<Command, 'since' | 'topic' | 'patch'> = {},
): Promise<Diff> {
  const { repo, settings } = context;
  await requireSheet(repo, name);
  const to = await requireLastBuild(repo, name);
  const from =
    since === undefined
      ? await buildBefore(repo, name, to)
      : (await findStart(repo, [name], since)).get(name);
  // An append-only branch starts each build with its topics in it.
  const home =
    (patch ?? since) && to.appends ? await findDefaultBranch(repo, name, settings) : undefined;
  const floors = {
    from: home?.commit ?? from?.base.commit ?? '',
    to: home?.commit ?? to.base.commit,
  };
  const inHome = new Holdings(context, floors.to);
  if ((await readPosition(repo, name, settings.remote)).tip !== to.tip) {
    context.listener.note({
      message: `'${name}' has moved since its last build, and only builds are compared`,
    });
  }
  const comparison = from && compare(to, from);
  const pairs = [
    ...builtSteps(to)
      .filter(({ step }) => step.origin !== 'prelude')
      .map((now) => ({ step: now.step, now, old: comparison?.earlier.get(now.step) })),
    ...(comparison?.dropped ?? []).map((old) => ({ step: old.step, now: undefined, old })),
  ];
  const topics: Change[] = [];
  const otherSteps: Change[] = [];
  const shown = await onlyOfTopics(context, name, topic, pairs, ({ step }) => [
    nameOf(step, 'id'),
    ...(pairOf(step) ? [pairOf(step)?.owner ?? ''] : []),
  ]);
  for (const { step, now, old } of shown) {
    const label = isMerge(step) ? splitRev(labelOf(step)).name : describeStep(step);
    const isOneCommit = step.kind === 'pick' || step.kind === 'fixup';
    const below = isOneCommit ? 'its parents' : [floors.to];
    const change = await changeOf(repo, label, broughtBy(old), broughtBy(now), below);
    if (!change) continue;
    const isLanded = async (): Promise<boolean> =>
      isMerge(step) &&
      (!to.appends || home !== undefined) &&
      (await presentCommits(repo, [step.topic.commit, floors.to])).length === 2 &&
      (await inHome.hasLanded(step.topic));
    const why =
      change.change !== 'dropped'
        ? undefined
        : now?.result.reason
          ? now.result
          : (await isLanded())
            ? 'landed'
            : 'not in the sheet';
    const text = patch ? await patchOf(repo, change, isOneCommit ? undefined : floors) : undefined;
    (isMerge(step) ? topics : otherSteps).push({ ...change, why, patch: text });
  }
  const base =
    from && !to.appends && !topic
      ? await changeOf(repo, to.base.localRev, from.base.commit, to.base.commit, [])
      : undefined;
  return { branch: name, from, to, base, topics, otherSteps };
}

async function buildBefore(
  repo: Repository,
  name: string,
  to: BuildRecord,
): Promise<BuildRecord | undefined> {
  const before = await lastBuild(repo, name, [to.id]);
  // After a stop, a workspace makes its build once more, with the commits that anybody would get.
  const isMadeAgain =
    workspaceOf(repo, name) &&
    before?.results.some(({ stopped }) => stopped) &&
    (await treeOf(repo, before.tip)) === (await treeOf(repo, to.tip));
  return before && isMadeAgain ? lastBuild(repo, name, [to.id, before.id]) : before;
}

/** `floors` are where the two versions of a topic start. Without them, each is one commit. */
async function patchOf(
  { git }: Repository,
  { change, from, to, commits }: Change,
  floors: Record<'from' | 'to', Oid> | undefined,
): Promise<string | undefined> {
  if (commits.length === 0 || !to) return undefined;
  if (change !== 'rewritten' || !from) {
    return commitPatches(git, commits.map(({ id }) => id).reverse());
  }
  return floors
    ? rangeDiff(git, `${floors.from}..${from}`, `${floors.to}..${to}`)
    : rangeDiff(git, `${from}^!`, `${to}^!`);
}

/** What the step brought: its topic's commit, or a patch's blob. */
function broughtBy(built: BuiltStep | undefined): Oid | null {
  if (!built || !wentIn(built.result)) return null;
  return built.step.kind === 'patch' ? built.step.blob : (built.commit ?? null);
}

/** What `old` reaches is not new. */
export async function changeOf(
  repo: Repository,
  name: string,
  from: Oid | null,
  to: Oid | null,
  old: Oid[] | 'its parents',
): Promise<Change | undefined> {
  if (from === to) return undefined;
  if (to === null) return { name, change: 'dropped', from, to, commits: [] };
  if ((await repo.objects.info(to))?.type !== 'commit') {
    return { name, change: from ? 'rewritten' : 'added', from, to, commits: [] };
  }
  const commits =
    old === 'its parents'
      ? [...(await describeCommits(repo.git, [to])).values()]
      : await listCommits(repo.git, { from: [to], not: from ? [from, ...old] : old });
  const change =
    from === null ? 'added' : (await isAncestor(repo.git, from, to)) ? 'advanced' : 'rewritten';
  return { name, change, from, to, commits };
}
