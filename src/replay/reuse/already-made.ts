// When steps go on top of a branch, a second run must change nothing. Ancestry shows that for a
// merge. For other steps we ask the record, or else look for the commit that an earlier run made.
import { readCommit, writeThrowaway } from '../../git/commit-object.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { listCommits } from '../../git/rev-list.ts';
import { editTree } from '../../git/tree-object.ts';
import { type Build, nextStep, tipOf } from '../../model/build.ts';
import { compare, isBuiltAs } from '../../model/comparison.ts';
import { isOpen, settledResolutions } from '../../model/conflict.ts';
import { groupAt } from '../../model/group.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import type { ExecOperation, Operation } from '../../model/operation.ts';
import type { BuildRecord } from '../../model/record.ts';
import { topicOf } from '../../model/step.ts';
import { lastBuild } from '../../store/builds.ts';
import { hasPassed } from '../../store/logs.ts';
import { firstLine } from '../../wording.ts';
import type { Backends } from '../backends/backends.ts';
import { hasTakenFixup } from '../fixups/taken.ts';
import { settleFiles } from '../resolve/settle.ts';

export class AlreadyMade {
  private history: Promise<CommitSummary[]> | undefined;
  private record: Promise<BuildRecord | undefined> | undefined;

  /** `start` is the branch before the build. */
  constructor(
    private readonly repo: Repository,
    private readonly branch: string,
    private readonly start: Oid,
    private readonly backends: Backends,
  ) {}

  /** Whether the branch has the next step, which asks for `operation`. */
  async has(build: Build, operation: Operation): Promise<boolean> {
    const { backends } = this;
    // A second --revert of a merge looks like the first, which has been undone since.
    if (nextStep(build)?.kind === 'pick' && nextStep(build)?.origin === 'implied') return false;
    if (
      'commit' in operation &&
      (await hasTakenFixup(backends, build, build.results.length, operation.commit))
    ) {
      return true;
    }
    switch (operation.kind) {
      case 'merge':
      case 'fold':
        return false;
      case 'exec':
        return tipOf(build) === this.start && (await this.hasJustRun(build, operation));
      case 'pick':
      case 'mark':
      case 'patch':
        return (await this.recordWith(build)) !== undefined || this.isInHistory(build, operation);
    }
  }

  /** A command runs again whenever the branch has changed since the build that ran it. */
  private async hasJustRun(build: Build, { command, message }: ExecOperation): Promise<boolean> {
    const record = await this.recordWith(build);
    if (record) return record.tip === this.start;
    const later = build.steps.length - build.results.length;
    const newest = await listCommits(
      this.repo.git,
      { from: [this.start], not: [], firstParent: true },
      `--max-count=${later}`,
    );
    const commits = await Promise.all(newest.map(({ id }) => readCommit(this.repo, id)));
    return commits.some(
      ({ parents: [parent = ''], message: said }) =>
        said === message && hasPassed(this.repo, command, parent),
    );
  }

  /** The last build, if the branch holds it and it had this step. */
  private async recordWith(build: Build): Promise<BuildRecord | undefined> {
    const { repo, branch, start } = this;
    this.record ??= lastBuild(repo, branch).then(async (last) =>
      last && (await isAncestor(repo.git, last.tip, start)) ? last : undefined,
    );
    const [record, step] = [await this.record, nextStep(build)];
    const old = record && step && compare(build, record).earlier.get(step);
    return old && isBuiltAs(step, old) ? record : undefined;
  }

  private async isInHistory(
    build: Build,
    operation: Exclude<Operation, ExecOperation>,
  ): Promise<boolean> {
    const { repo } = this;
    const wanted =
      'commit' in operation
        ? await readCommit(repo, operation.commit)
        : { ...operation, author: undefined };
    const title = firstLine(wanted.message).trim();
    const index = build.results.length;
    const fixups = build.steps.slice(index + 1, groupAt(build.steps, index).end);
    const folds = fixups.flatMap((step): Operation[] => {
      const commit = topicOf(step)?.commit;
      return commit ? [{ kind: 'fold', commit }] : [];
    });
    this.history ??= listCommits(
      repo.git,
      { from: [this.start], not: [], firstParent: true },
      '--no-merges',
    );
    for (const commit of await this.history) {
      if (!commit.subject.trimStart().startsWith(title)) continue;
      const { message, author } = await readCommit(repo, commit.id);
      if (message !== wanted.message || author !== (wanted.author ?? author)) continue;
      // An amended commit keeps its message and author, so check that it is the same change.
      if (await this.gives([operation, ...folds], commit)) return true;
    }
    return false;
  }

  /** Whether the commit holds what the first operations make of its parent, resolved as recorded. */
  private async gives(
    operations: readonly Operation[],
    { id, parents: [parent = id], tree }: CommitSummary,
  ): Promise<boolean> {
    const { repo } = this;
    let tip = parent;
    for (const operation of operations) {
      const trial = await this.backends.trial(tip, operation);
      const files = await settleFiles(await this.backends.resolver(), operation, trial);
      if (files.some(isOpen)) return false;
      const again =
        files.length > 0 ? await editTree(repo, trial.tree, settledResolutions(files)) : trial.tree;
      if (again === tree) return true;
      // What was changed besides, at a stop, is in that commit too.
      const touched = await differingPaths(repo.git, parent, again);
      const differing = new Set(await differingPaths(repo.git, again, tree));
      if (touched.length > 0 && !touched.some((path) => differing.has(path))) return true;
      tip = await writeThrowaway(repo, again, [parent]);
    }
    return false;
  }
}
