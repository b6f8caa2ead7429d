// A `union` rule keeps both sides. So a topic that has landed in a form which we cannot recognise
// would add its lines a second time, with no conflict to show it.

import type { Context } from '../../context.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { linesOf } from '../../git/file-content.ts';
import { mergeBase } from '../../git/merge-base.ts';
import { type Build, builtMerges } from '../../model/build.ts';
import { labelOf } from '../../model/step.ts';
import { advice, allEnded } from '../../problem.ts';
import { readHome } from '../landing/default-branch.ts';

export async function warnOfRepeatedLines(context: Context, build: Build): Promise<void> {
  const { repo, listener } = context;
  for (const { step, result, before, commit } of builtMerges(build)) {
    const united = (result.rules ?? []).flatMap(({ path, rule }) =>
      rule.how === 'union' ? path : [],
    );
    const fork =
      united.length > 0 && result.tip !== before && (await mergeBase(repo.git, before, commit));
    if (!fork) continue;
    const [own, changed] = await allEnded([
      differingPaths(repo.git, fork, commit),
      differingPaths(repo.git, before, result.tip),
    ]);
    const isThere =
      own.some((path) => !united.includes(path)) && changed.every((path) => united.includes(path));
    const paths: string[] = [];
    for (const path of changed.filter((each) => united.includes(each))) {
      const [start, ours, theirs, merged] = await Promise.all(
        [fork, before, commit, result.tip].map((id) => linesOf(repo, id, path)),
      );
      // Both sides have added this line, and the result has it once for each.
      const isDoubled = (line: string): boolean =>
        !start?.has(line) && (merged?.get(line) ?? 0) > (ours?.get(line) ?? Infinity);
      const added = [...(theirs?.keys() ?? [])].filter((line) => !start?.has(line));
      if (
        isThere ||
        (added.length > 0 && added.every((line) => ours?.has(line)) && added.some(isDoubled))
      ) {
        paths.push(path);
      }
    }
    if (paths.length === 0) continue;
    const isHome = (await readHome(context)).is(step.topic.id);
    listener.warn({
      message: `${isHome ? 'a topic' : `'${labelOf(step)}'`} seems to have landed in another form, so '${build.branch}' may have its lines twice`,
      details: paths,
      hints: [
        isHome
          ? advice`remove that topic, and then run: ${{ rewind: true, name: build.branch }}`
          : advice`if it has landed, run: ${{ remove: [step.topic.id], name: step.sheet }}`,
      ],
    });
  }
}
