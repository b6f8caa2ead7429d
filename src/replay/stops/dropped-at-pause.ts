// At a pause the user may move HEAD anywhere. A step that this loses must not count as built.
import type { Context } from '../../context.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, lineAbove } from '../../git/rev-list.ts';
import { type Build, builtGroups, builtSteps, reviseResult, tipOf } from '../../model/build.ts';
import type { BuiltGroup } from '../../model/group.ts';
import { hasLanded, wentIn } from '../../model/result.ts';
import { isMerge } from '../../model/step.ts';
import { advice, type Problem } from '../../problem.ts';
import type { Backends } from '../backends/backends.ts';

const dropped = { outcome: 'skipped', leftOutBy: 'user', reason: { kind: 'moved-off' } } as const;

export async function markDroppedAtPause(
  { repo }: Context,
  backends: Backends,
  build: Build,
): Promise<Build> {
  const pause = builtSteps(build).findLast(
    ({ step, result, before }) => step.kind === 'pause' && result.tip !== before,
  );
  if (!pause) return build;
  const tip = tipOf(build);
  const groups = builtGroups(build).filter(
    ({ start, lead, result }) =>
      start < pause.index && lead.kind !== 'pause' && wentIn(result) && !hasLanded(result),
  );
  const topics = builtSteps(build).map(({ step, commit }) => (isMerge(step) ? commit : undefined));
  const absent = await commitGraph(repo.git, {
    from: [...groups.map(({ after }) => after), ...topics.filter((commit) => commit !== undefined)],
    not: [tip],
  });
  const line = await lineAbove(repo.git, tip, [build.base.commit]);
  const messages = await Promise.all(
    line.map(async ({ id }) => (await readCommit(repo, id)).message),
  );

  // An amend or a rebase gives a step a new commit, and a squash leaves only its change.
  const survives = async ({ start, before, after }: BuiltGroup): Promise<boolean> => {
    const topic = topics[start];
    if (topic) return !absent.has(topic);
    if (before === after) return true;
    const { message, tree } = await readCommit(repo, after);
    if (messages.includes(message)) return true;
    return (
      tree !== (await treeOf(repo, before)) && (await backends.effectOf(after, tip)) === 'nothing'
    );
  };
  let marked = build;
  for (const group of groups.filter(
    ({ after, start }) => absent.has(after) || absent.has(topics[start] ?? ''),
  )) {
    const isKept = await survives(group);
    if (!isKept) marked = reviseResult(marked, group.start, dropped);
    for (const [offset, { topic }] of group.before === group.after ? [] : group.fixups.entries()) {
      if (build.results[group.start + 1 + offset]?.outcome === 'skipped') continue;
      if (
        isKept &&
        (!topic.commit || (await backends.effectOf(topic.commit, tip)) !== 'a change')
      ) {
        continue;
      }
      marked = reviseResult(marked, group.start + 1 + offset, dropped);
    }
  }
  return marked;
}

/** Why the build cannot be published, if HEAD was moved off the base. */
export async function lostItsBase(repo: Repository, build: Build): Promise<Problem | undefined> {
  const { appends, branch, base } = build;
  const hasPaused = builtSteps(build).some(
    ({ step, result }) => step.kind === 'pause' && result.stopped,
  );
  if (!hasPaused || (await isAncestor(repo.git, base.commit, tipOf(build)))) return undefined;
  return {
    message: appends
      ? `'${branch}' is append-only, but HEAD was moved off it at a pause`
      : `'${branch}' would lack its base '${base.localRev}', since HEAD was moved off it at a pause`,
    hints: [
      advice`no branch has moved; start again with '${{ rebuild: true, name: build.sheet }}'`,
    ],
  };
}
