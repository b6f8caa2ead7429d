// Work from a stop that no branch and no build holds. One local ref keeps all of it from `git gc`.
import { readRef, updateRefs } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { presentCommits } from '../git/rev-parse.ts';
import { writeTree } from '../git/tree-object.ts';
import { writeRecordCommit } from '../git/var.ts';
import type { Oid } from '../model/objects.ts';

export const keptRef = 'refs/reintegrate/kept';

export async function keepCommits(
  repo: Repository,
  commits: readonly Oid[],
  message: string,
): Promise<void> {
  const [from, kept] = [await readRef(repo, keptRef), await presentCommits(repo, commits)];
  if (kept.length === 0) return;
  const parents = [from ?? [], kept].flat();
  const to = await writeRecordCommit(repo, {
    tree: await writeTree(repo),
    parents,
    message: `${message}\n`,
  });
  await updateRefs(repo, [{ ref: keptRef, from, to }], 'reintegrate: keep');
}
