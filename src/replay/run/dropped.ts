// At a pause the user may move HEAD anywhere. A topic that this loses must not count as merged.
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { tipOf, type Build } from '../../store/checkpoint.ts';
import { builtCommit } from '../../store/step.ts';

export async function markDropped(repo: Repository, build: Build): Promise<void> {
  const merged = build.results.flatMap((result, index) => {
    const step = build.steps[index];
    const commit = step?.instruction === 'merge' && builtCommit(step, result);
    return commit ? [{ result, commit }] : [];
  });
  const absent = await commitGraph(repo.git, {
    from: merged.map(({ commit }) => commit),
    not: [tipOf(build)],
  });
  for (const { result, commit } of merged) {
    if (!absent.has(commit)) continue;
    Object.assign(result, {
      outcome: 'skipped',
      leftOutBy: 'user',
      reason: 'HEAD was moved off it at a pause',
    });
  }
}

export async function wouldRewrite(repo: Repository, build: Build): Promise<boolean> {
  return (
    build.appends &&
    build.results.some((result) => result.stopped) &&
    !(await isAncestor(repo.git, build.base.commit, tipOf(build)))
  );
}
