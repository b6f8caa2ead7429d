// A hook that runs after a commit can do anything to HEAD. It may add to the step, but not take it back.
import { readCommit } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Git } from '../../git/process.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import { fatal } from '../../problem.ts';
import { shortId } from '../../wording.ts';
import { parentsFor } from './commit-writer.ts';

/** HEAD, once `git` has committed the operation on `tip`. It is still `tip` if that had the topic already. */
export async function headAfter(
  repo: Repository,
  git: Git,
  tip: Oid,
  operation: Operation,
): Promise<Oid> {
  const head = await git.line(['rev-parse', '--verify', 'HEAD']);
  const parents = await parentsFor(repo, tip, operation);
  const hasMoved = operation.kind === 'merge' || ![tip, ...parents].includes(head);
  if (hasMoved && (await holdsAll(repo, head, parents))) return head;
  throw fatal(
    `a hook has moved HEAD to ${shortId(head)}, which lacks the step that was just committed`,
    'make it leave HEAD alone, or use --no-verify',
  );
}

async function holdsAll(repo: Repository, head: Oid, commits: readonly Oid[]): Promise<boolean> {
  const { parents } = await readCommit(repo, head);
  const others = commits.filter((commit) => !parents.includes(commit));
  return (await Promise.all(others.map((commit) => isAncestor(repo.git, commit, head)))).every(
    Boolean,
  );
}
