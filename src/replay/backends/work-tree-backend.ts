// Runs steps with the real `git merge`, `git cherry-pick` and `git commit`. This backend is the
// reference. It starts from a clean work tree detached at the tip, and leaves a conflict as git does.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toBytes, toText } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { resetIndex, settlePaths } from '../../git/checkout.ts';
import { treeOf } from '../../git/commit-object.ts';
import { authorVariables } from '../../git/commit-tree.ts';
import { encodeCommit } from '../../git/encoding.ts';
import { runHook, withoutHooks } from '../../git/hooks.ts';
import {
  markUnmerged,
  snapshotTree,
  stagedEntries,
  unmergedFiles,
  writeIndexTree,
} from '../../git/index-file.ts';
import { runCherryPick, runCommit, runMerge, stageChange } from '../../git/merge.ts';
import type { WorkTree } from '../../git/private-tree.ts';
import type { Git, Result } from '../../git/process.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveRev } from '../../git/rev-parse.ts';
import { changedPaths } from '../../git/status.ts';
import { requireIdentity } from '../../git/var.ts';
import type { Attempt } from '../../model/attempt.ts';
import {
  type Conflict,
  type ConflictFile,
  isSameResolution,
  needsNoStop,
  settledResolutions,
} from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation, MergeOperation, Operation } from '../../model/operation.ts';
import { Failure } from '../../problem.ts';
import { readIfPresent } from '../../store/atomic-file.ts';
import { lines } from '../../wording.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { stablePath } from '../resolve/conflict-identity.ts';
import { settleFiles } from '../resolve/settle.ts';
import { headAfter } from './after-hooks.ts';
import { authorOf } from './commit-writer.ts';
import { hooksOf } from './hand-over.ts';
import { nameMarkers } from './marker-names.ts';
import { requireRelated } from './unrelated.ts';

export class WorkTreeBackend {
  private readonly committer: Git;
  private readonly repo: Repository;

  constructor(
    private readonly context: Context,
    private readonly tree: WorkTree,
    private readonly resolver: Resolver,
  ) {
    const { repo, settings } = context;
    this.repo = repo;
    const config = [
      ...(settings.verify ? [] : withoutHooks(repo)),
      ...(settings.dryRun ? ['commit.gpgSign=false'] : []),
    ];
    this.committer = tree.gitInStartDir.with({ config });
  }

  /** `foresee` gives the conflict as the merge in memory has it. */
  async perform(
    tip: Oid,
    operation: GitOperation,
    foresee: () => Promise<Conflict>,
  ): Promise<Attempt> {
    if (operation.kind === 'mark') return this.conclude(tip, operation);
    const result =
      operation.kind === 'merge'
        ? await this.merge(operation)
        : await runCherryPick(
            this.committer,
            operation.commit,
            operation.kind === 'pick' ? 'commit' : 'stage',
          );
    if (result.code === 0) {
      this.relay(result);
      return operation.kind === 'fold' ? this.conclude(tip, operation) : this.made(tip, operation);
    }

    const files = result.code === 1 ? await this.conflictedFiles(operation, foresee) : [];
    if (files.length > 0) {
      if (operation.kind === 'merge') nameMarkers(this.tree.git, operation, files);
      const conflict = await this.replay(operation, files);
      if (!needsNoStop(conflict.files, this.context.settings.autocontinue)) {
        return { kind: 'conflict', conflict };
      }
      return this.conclude(tip, operation, conflict);
    }
    if (!(await this.isUnderWay(operation))) {
      if (operation.kind === 'merge') await requireRelated(this.repo, tip, operation);
      const isDirty = (await changedPaths(this.tree.git)).length > 0;
      throw new Failure({
        message: 'git cannot carry out the step',
        details: outputOf(result),
        hints: isDirty
          ? [
              'tracked files were changed during the run; if a hook does that, mend it or use --no-verify',
            ]
          : [],
      });
    }
    if (operation.kind === 'pick' && (await this.addsNothing(tip))) {
      return this.conclude(tip, operation);
    }
    return { kind: 'refused', output: outputOf(result) };
  }

  /** Commits the index as the result of the operation. */
  async conclude(tip: Oid, operation: Operation, conflict?: Conflict): Promise<Attempt> {
    if (operation.kind !== 'merge' && operation.kind !== 'mark' && (await this.addsNothing(tip))) {
      await resetIndex(this.tree.git, tip);
      return conflict ? { kind: 'made', commit: tip, conflict } : { kind: 'contained' };
    }
    const result = await this.commit(operation);
    if (result.code !== 0) return { kind: 'refused', output: outputOf(result) };
    this.relay(result);
    return {
      kind: 'made',
      commit: await headAfter(this.repo, this.tree.git, tip, operation),
      conflict,
    };
  }

  /** For a merge that was refused. `git commit` would not ask pre-merge-commit again. */
  async retry(tip: Oid, operation: Operation): Promise<Attempt> {
    const hook = 'pre-merge-commit';
    if (operation.kind === 'merge' && hooksOf(operation).includes(hook)) {
      const result = await runHook(this.committer, hook, [], { GIT_EDITOR: ':' });
      if (result.code !== 0) {
        return {
          kind: 'refused',
          output: [
            ...outputOf(result),
            `the ${hook} hook refuses; '--continue --no-verify' goes past it`,
          ],
        };
      }
      this.relay(result);
    }
    return this.conclude(tip, operation);
  }

  /** Shows what hooks have printed. */
  relay({ stderr }: Result): void {
    for (const line of lines(stderr)) this.context.listener.relay(line);
  }

  /** Whether git still holds this operation open: it was neither committed nor aborted. */
  async isUnderWay(operation: Operation): Promise<boolean> {
    if (operation.kind === 'mark') return true;
    if (operation.kind === 'exec') return false;
    if (operation.kind === 'fold' || operation.kind === 'patch') {
      return existsSync(join(this.tree.gitDir, 'MERGE_MSG'));
    }
    const marker = operation.kind === 'merge' ? 'MERGE_HEAD' : 'CHERRY_PICK_HEAD';
    const args = ['rev-parse', '--quiet', '--verify', `${marker}^{commit}`];
    return (await this.tree.git.line(args, { expect: [1] })) === operation.commit;
  }

  private async merge({ name, commit, tag, message, flags }: MergeOperation): Promise<Result> {
    // The name reads better in conflict markers, but the ids are fixed for the run.
    const now = await resolveRev(this.repo, name);
    const rev =
      now?.commit === commit && now.tag === tag && name.isWellFormed() ? name : (tag ?? commit);
    const { git, file } = await this.withMessage(message);
    return runMerge(
      git,
      rev,
      file,
      this.context.settings.dryRun ? [...flags, '--no-gpg-sign'] : flags,
    );
  }

  /** Those that git has staged in spite of a conflict become unmerged too. */
  private async conflictedFiles(
    operation: GitOperation,
    foresee: () => Promise<Conflict>,
  ): Promise<ConflictFile[]> {
    const { repo, tree } = this;
    const listed = await unmergedFiles(tree.git);
    const isMerged = listed.length > 0 || (await this.isUnderWay(operation));
    const foreseen = isMerged ? (await foresee()).files : [];
    const tied = foreseen.filter(({ tie }) => tie !== undefined);
    const branch = operation.kind === 'merge' ? operation.name : undefined;
    const unmerged = listed.map((file) => ({
      ...file,
      tie: tied.find((each) => stablePath(each) === stablePath(file, branch))?.tie,
    }));
    if (!foreseen.some(({ isUnplaced }) => isUnplaced)) return unmerged;
    const staged = await stagedEntries(tree.git);
    const unplaced = foreseen.filter(
      ({ path, ours, theirs, isUnplaced }) =>
        isUnplaced && isSameResolution(staged.get(path), ours ?? theirs),
    );
    await markUnmerged(repo, unplaced, tree.git);
    return [...unmerged, ...unplaced];
  }

  private async replay(operation: Operation, unmerged: readonly ConflictFile[]): Promise<Conflict> {
    const { repo } = this;
    const { git } = this.tree;
    const marked = await snapshotTree(repo, git);
    const files = await settleFiles(this.resolver, operation, { tree: marked, files: unmerged });
    const resolutions = settledResolutions(files);
    await settlePaths(repo, git, resolutions);
    return { tree: resolutions.size > 0 ? await snapshotTree(repo, git) : marked, marked, files };
  }

  private async commit(operation: Operation): Promise<Result> {
    const { committer, repo } = this;
    if (operation.kind === 'fold') return runCommit(committer, ['--amend', '--cleanup=verbatim']);
    if (operation.kind === 'pick') {
      return runCommit(committer, ['--cleanup=verbatim', `--reuse-message=${operation.commit}`]);
    }
    const author =
      operation.kind === 'patch'
        ? authorOf(operation, (await requireIdentity(repo)).author)
        : undefined;
    const { git, file } = await this.withMessage(operation.message, author);
    if (operation.kind !== 'merge') {
      return runCommit(git, ['--cleanup=whitespace', `--file=${file}`]);
    }

    // MERGE_MSG has the shortlog that git added, and then a list of conflicts that we do not want.
    // It is not given as --file, so that prepare-commit-msg is told that this is a merge.
    const prepared = join(this.tree.gitDir, 'MERGE_MSG');
    const text = toText(readIfPresent(prepared) ?? readFileSync(file));
    writeFileSync(prepared, toBytes(text.replace(/\n\S+ Conflicts:\n(\S+\t.*\n)*$/, '')));
    const shared = operation.flags.filter((flag) =>
      /^--(no-)?(signoff|gpg-sign|verify)(=|$)/.test(flag),
    );
    return runCommit(git, ['--cleanup=whitespace', ...shared]);
  }

  /** A file with the message, and git as it must be run to commit that. */
  private async withMessage(text: string, person?: string): Promise<{ git: Git; file: string }> {
    const { message, author, config } = await encodeCommit(this.repo, {
      message: text,
      author: person,
    });
    const file = this.repo.scratch.newPath('message');
    writeFileSync(file, toBytes(message));
    return {
      git: this.committer.with({ config, env: author ? authorVariables(author) : {} }),
      file,
    };
  }

  private async addsNothing(tip: Oid): Promise<boolean> {
    return (await writeIndexTree(this.tree.git)) === (await treeOf(this.repo, tip));
  }

  private async made(tip: Oid, operation: Operation): Promise<Attempt> {
    const commit = await headAfter(this.repo, this.tree.git, tip, operation);
    return commit === tip ? { kind: 'contained' } : { kind: 'made', commit };
  }
}

/** What the operation leaves in a private work tree, with no hook run and no commit made. */
export async function tryInWorkTree(
  repo: Repository,
  { git: plain }: WorkTree,
  operation: Exclude<GitOperation, { kind: 'mark' }>,
): Promise<Conflict> {
  // What a driver makes of a file does not change where it goes.
  const drivers = repo.config.mergeDrivers.map((key) => `${key}=true`);
  const git = plain.with({ config: [...withoutHooks(repo), ...drivers] });
  const flags = operation.kind === 'merge' ? operation.flags : [];
  await stageChange(
    git,
    operation.kind === 'merge' ? 'merge' : 'pick',
    operation.commit,
    flags.filter((flag) => /^--(strategy|(no-)?allow-unrelated)/.test(flag)),
  );
  return { tree: await snapshotTree(repo, git), files: await unmergedFiles(git) };
}

function outputOf(result: Result): string[] {
  return lines(result.stdout + result.stderr);
}
