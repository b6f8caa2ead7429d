// A topic is merged as if what has landed of it had been merged too. So if it has merged another topic and
// taken lines of that out, they leave the base's copy as well. Only its author knows whether that is meant.
import type { Context } from '../../context.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { type Build, builtMerges, builtSteps } from '../../model/build.ts';
import { isMerge, labelOf, stemsFrom } from '../../model/step.ts';
import { Fatal } from '../../problem.ts';
import { graphAbove } from '../../store/walks.ts';
import { withDryBackends } from '../backends/backends.ts';

/** Warns, or refuses a graduation, which cannot be taken back. */
export async function checkTakenOutCopies(context: Context, build: Build): Promise<void> {
  const { repo, listener, settings } = context;
  const marks = builtSteps(build).filter(({ step }) => isMerge(step) && step.origin === 'prelude');
  for (const { step, result, commit } of builtMerges(build)) {
    const [first] = marks.filter((mark) => stemsFrom(mark.step, step));
    if (!first) continue;
    const graph = await graphAbove(repo, [commit], first.before);
    if (graph.lineOf(commit).length === graph.size) continue;
    const plain = await withDryBackends(context, build, async (backends) =>
      (await backends.merger()).merge(first.before, commit, ['--allow-unrelated-histories']),
    );
    const open = [...plain.files.map(({ path }) => path), ...(result.conflicts ?? [])];
    const paths = (await differingPaths(repo.git, plain.tree, result.tip)).filter(
      (path) => !open.includes(path),
    );
    if (paths.length === 0) continue;
    const name = labelOf(step);
    const message = `'${name}' has taken back changes of a branch that it merged, and so takes them out of the copy that has landed too`;
    if (settings.graduates?.includes(step.topic.id)) {
      throw new Fatal({ message, details: paths, hints: ['have it rebased first'] });
    }
    listener.warn({
      message,
      details: paths,
      hints: [`if that is not meant, have '${name}' rebased`],
    });
  }
}
