// Commits that take another commit's change back, to be cherry-picked.
import type { Oid } from '../model/objects.ts';
import { firstLine } from '../wording.ts';
import { readCommit, writeCommit } from './commit-object.ts';
import { treesOfChange } from './partial-change.ts';
import type { Repository } from './repository.ts';
import type { Identity } from './var.ts';

/**
 * It goes back to the tree of the first parent, or to `tree`. `people` default to those of `id`, which
 * gives every clone the same commit.
 */
export async function writeRevert(
  repo: Repository,
  id: Oid,
  people?: Identity,
  tree?: Oid,
): Promise<Oid> {
  const { parents, message, author, committer } = await readCommit(repo, id);
  const subject = firstLine(message);
  const [, undone] = /^Revert (".*")$/.exec(subject) ?? [];
  const reversing = parents.length > 1 ? `, reversing\nchanges made to ${parents[0] ?? ''}` : '';
  return writeCommit(repo, {
    tree: tree ?? (await treesOfChange(repo, id)).before,
    parents: [id],
    ...(people ?? { author, committer }),
    message: `${undone ? `Reapply ${undone}` : `Revert "${subject}"`}\n\nThis reverts commit ${id}${reversing}.\n`,
  });
}
