// A topic is merged as if what has landed of it had been merged too. So if it has merged another topic and
// taken lines of that out, they leave the base's copy as well. Only its author knows whether that is meant.
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { type Build, builtMerges, builtSteps } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, labelOf } from '../../model/step.ts';
import { Fatal } from '../../problem.ts';
import { type Backends, withDryBackends } from '../backends/backends.ts';

/** Warns of a merge that was made anew, or refuses a graduation, which cannot be taken back. */
export async function checkTakenOutCopies(context: Context, build: Build): Promise<void> {
  const { repo, listener, settings } = context;
  const marks = builtSteps(build).flatMap(({ step, commit }) =>
    isMerge(step) && step.origin === 'prelude' && commit ? commit : [],
  );
  const made = builtMerges(build).filter(
    ({ result, before }) => result.outcome !== 'reused' && result.tip !== before,
  );
  if (marks.length === 0 || made.length === 0) return;
  const graph = await commitGraph(repo.git, {
    from: made.map(({ commit }) => commit),
    not: [build.base.commit],
  });
  const copied = graph.reach(marks).placeSet;
  await withDryBackends(context, build, async (backends) => {
    for (const { step, result, before, commit } of made) {
      const own = new Set(graph.lineOf(commit));
      const paths = new Set<string>();
      for (const place of graph.reach([commit]).places) {
        if (!copied.has(place) || own.has(place) || graph.parentsAt(place).length > 1) continue;
        for (const path of await lostPaths(backends, graph.idAt(place), before, result.tip)) {
          paths.add(path);
        }
      }
      if (paths.size === 0) continue;
      const name = labelOf(step);
      const problem = {
        message: `'${name}' has taken back changes of a branch that it merged, and so takes them out of the copy that has landed too`,
        details: [...paths],
      };
      if (settings.graduates?.includes(step.topic.id)) {
        throw new Fatal({ ...problem, hints: ['have it rebased first'] });
      }
      listener.warn({
        ...problem,
        hints: [`if that is not meant, have '${name}' rebased or rebuilt`],
      });
    }
  });
}

/** The files in which `before` has the change of `commit`, and `after` lacks it. A conflict is only a later change. */
async function lostPaths(
  backends: Backends,
  commit: Oid,
  before: Oid,
  after: Oid,
): Promise<string[]> {
  const { repo } = backends.context;
  const merger = await backends.merger();
  const lackedBy = async (tip: Oid): Promise<string[]> => {
    const { tree, files } = await merger.cherryPick(tip, commit);
    const paths =
      tree === (await treeOf(repo, tip)) ? [] : await differingPaths(repo.git, tip, tree);
    return paths.filter((path) => !files.some((file) => file.path === path));
  };
  const lacked = await lackedBy(after);
  const already = lacked.length > 0 ? await lackedBy(before) : [];
  return lacked.filter((path) => !already.includes(path));
}
