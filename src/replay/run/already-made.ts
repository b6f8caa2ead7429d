// When steps go on top of a branch, a second run must change nothing. Ancestry shows that for a
// merge; for other steps we look for the commit that an earlier run made.
import { readCommit } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { listCommits, type CommitSummary } from '../../git/rev-list.ts';
import type { Operation } from '../../store/step.ts';
import { firstLine } from '../../wording.ts';
import { Sides } from './sides.ts';

export class AlreadyMade {
  private history: Promise<CommitSummary[]> | undefined;

  constructor(
    private readonly repo: Repository,
    private readonly start: Oid,
    private readonly sides: Sides,
  ) {}

  async has(operation: Operation): Promise<boolean> {
    if (operation.kind !== 'pick' && operation.kind !== 'mark' && operation.kind !== 'patch') {
      return false;
    }
    const wanted =
      operation.kind === 'pick'
        ? await readCommit(this.repo, operation.commit)
        : { ...operation, author: undefined };
    const title = firstLine(wanted.message).trim();
    this.history ??= listCommits(
      this.repo.git,
      { from: [this.start], not: [], firstParent: true },
      '--no-merges',
    );
    for (const { id, subject, parents, tree } of await this.history) {
      if (!subject.trimStart().startsWith(title)) continue;
      const found = await readCommit(this.repo, id);
      if (found.message !== wanted.message || found.author !== (wanted.author ?? found.author)) {
        continue;
      }
      // An amended commit keeps its message and author, so check that it is the same change.
      const again = await this.sides.trial(parents[0] ?? id, operation);
      const differing = await differingPaths(this.repo.git, again.tree, tree);
      if (differing.every((path) => again.files.some((file) => file.path === path))) return true;
    }
    return false;
  }
}
