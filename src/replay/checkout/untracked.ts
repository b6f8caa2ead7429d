// `git merge` and `git cherry-pick` refuse to overwrite an untracked file, unless it is ignored.
// This closes that gap.
import { lstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { splitNul, toBytes } from '../../bytes.ts';
import { readCommit } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { mergeBase } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { writeTree } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import { Fatal } from '../../problem.ts';

export async function refuseToOverwrite(
  repo: Repository,
  tip: Oid,
  operation: { kind: string; commit: Oid },
): Promise<void> {
  const { git } = repo;
  const arriving = await differingPaths(git, tip, operation.commit, 'A');
  const blocked = new Map(arriving.map((path) => [path, obstacle(git.place.cwd, path)]));
  if ([...blocked.values()].every((found) => found === undefined)) return;

  const start =
    operation.kind === 'merge'
      ? await mergeBase(git, tip, operation.commit)
      : (await readCommit(repo, operation.commit)).parents[0];
  const changed = await differingPaths(git, start ?? (await writeTree(repo)), operation.commit);
  const obstacles = changed.flatMap((path) => blocked.get(path) ?? []);
  if (obstacles.length === 0) return;
  const untracked = splitNul(
    await git.text(['--literal-pathspecs', 'ls-files', '--others', '-z', '--', ...obstacles]),
  );
  if (untracked.length === 0) return;
  throw new Fatal({
    message: 'the next step would overwrite untracked files',
    details: untracked,
    hints: ['move them out of the way'],
  });
}

/** What is on disk at `path`, or a file where one of its folders must go. */
function obstacle(top: string, path: string): string | undefined {
  for (let at = path; at !== '.'; at = dirname(at)) {
    try {
      const isFolder = lstatSync(toBytes(join(top, at))).isDirectory();
      return at === path || !isFolder ? at : undefined;
    } catch {
      // Nothing is there: look one level up.
    }
  }
  return undefined;
}
