// --diff: what changed between the last two builds.
import { treeOf } from '../git/commit-object.ts';
import { isAncestor } from '../git/merge-base.ts';
import type { Repository } from '../git/repository.ts';
import { describeCommits, listCommits } from '../git/rev-list.ts';
import { type BuiltStep, builtSteps } from '../model/build.ts';
import { compare } from '../model/comparison.ts';
import type { Oid } from '../model/objects.ts';
import type { Change, Diff } from '../model/report.ts';
import { wentIn } from '../model/result.ts';
import { describeStep, isMerge, labelOf } from '../model/step.ts';
import { splitRev } from '../model/topic.ts';
import { lastBuild, requireLastBuild } from '../store/builds.ts';
import { requireSheet } from '../store/sheets.ts';
import { workspaceOf } from '../store/workspace-mark.ts';

export async function readDiff(repo: Repository, name: string): Promise<Diff> {
  await requireSheet(repo, name);
  const to = await requireLastBuild(repo, name);
  const before = await lastBuild(repo, name, [to.id]);
  // After a stop, a workspace makes its build once more, with the commits that anybody would get.
  const isMadeAgain =
    workspaceOf(repo, name) &&
    before?.results.some(({ stopped }) => stopped) &&
    (await treeOf(repo, before.tip)) === (await treeOf(repo, to.tip));
  const from = before && isMadeAgain ? await lastBuild(repo, name, [to.id, before.id]) : before;

  const comparison = from && compare(to, from);
  const pairs = [
    ...builtSteps(to)
      .filter(({ step }) => step.origin !== 'prelude')
      .map((now) => ({ step: now.step, now, old: comparison?.earlier.get(now.step) })),
    ...(comparison?.dropped ?? []).map((old) => ({ step: old.step, now: undefined, old })),
  ];
  const topics: Change[] = [];
  const otherSteps: Change[] = [];
  for (const { step, now, old } of pairs) {
    const label = isMerge(step) ? splitRev(labelOf(step)).name : describeStep(step);
    const isOneCommit = step.kind === 'pick' || step.kind === 'fixup';
    const below = isOneCommit ? 'its parents' : [to.base.commit];
    const change = await changeOf(repo, label, broughtBy(old), broughtBy(now), below);
    const why =
      change?.change !== 'dropped'
        ? undefined
        : now?.result.reason
          ? now.result
          : 'not in the sheet';
    if (change) (isMerge(step) ? topics : otherSteps).push({ ...change, why });
  }
  const base =
    from && !to.appends
      ? await changeOf(repo, to.base.localRev, from.base.commit, to.base.commit, [])
      : undefined;
  return { branch: name, from, to, base, topics, otherSteps };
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
