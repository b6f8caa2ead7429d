// Commits a tree that was merged in memory, for the sake of hooks. The work tree moves straight to
// the result, and each hook finds the files, the index, HEAD and the message as git would have them.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toBytes, toText } from '../../bytes.ts';
import { switchTree } from '../../git/checkout.ts';
import { readCommit, tidyMessage, treeOf, writeCommit } from '../../git/commit-object.ts';
import { authorVariables, commitTree } from '../../git/commit-tree.ts';
import type { HeadMover } from '../../git/head-mover.ts';
import { findHook, runHook } from '../../git/hooks.ts';
import { writeIndexTree } from '../../git/index-file.ts';
import type { WorkTree } from '../../git/private-tree.ts';
import type { Result } from '../../git/process.ts';
import { moveDetachedHead } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { restorePaths } from '../../git/restore.ts';
import { readChanges } from '../../git/status.ts';
import type { PathChange } from '../../git/tree-differ.ts';
import { requireIdentity } from '../../git/var.ts';
import type { Attempt } from '../../model/attempt.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation, MergeOperation } from '../../model/operation.ts';
import { allEnded, Failure, fatal } from '../../problem.ts';
import { readIfPresent } from '../../store/atomic-file.ts';
import type { Environment } from '../../system/place.ts';
import { lines } from '../../wording.ts';
import { headAfter } from './after-hooks.ts';
import { composeCommit, isPlainCommit, type NewTree } from './commit-writer.ts';
import { hooksOf } from './hand-over.ts';
import type { WorkTreeBackend } from './work-tree-backend.ts';

const mergeFiles = ['MERGE_HEAD', 'MERGE_MODE', 'MERGE_MSG'];

/** Gives undefined if there is no such hook to run. */
type HookRunner = (name: string, args: string[], env: Environment) => Promise<Result | undefined>;

export class HookedCommit {
  /** `tree` must be clean, and detached at the tip. */
  constructor(
    private readonly repo: Repository,
    private readonly tree: WorkTree,
    private readonly backend: WorkTreeBackend,
    private readonly mover: HeadMover,
  ) {}

  /** A cherry-pick runs hooks in a way of its own, and only git reports a signer's failure as a refusal. */
  static takes(repo: Repository, operation: GitOperation): boolean {
    return (
      operation.kind === 'fold' ||
      (operation.kind === 'merge' && isPlainCommit(repo, operation.flags))
    );
  }

  /** `changes` lead from the tip to the outcome. */
  async perform(
    tip: Oid,
    operation: GitOperation,
    outcome: NewTree,
    changes: readonly PathChange[],
  ): Promise<Attempt> {
    const { repo, tree } = this;
    await allEnded([
      this.switchTo(await treeOf(repo, tip), outcome.tree, changes),
      operation.kind === 'merge' && this.mover.setOrigHead(tip),
    ]);
    if (operation.kind === 'merge' && !outcome.conflict) return this.merge(tip, operation, outcome);

    if (
      operation.kind === 'merge' &&
      !(await findHook(repo, ['pre-commit', 'post-commit'], outcome.tree))
    ) {
      return this.commitMerge(tip, operation, outcome);
    }

    // An earlier hook may have staged something, which `git commit` would take along.
    if ((await writeIndexTree(tree.git)) !== outcome.tree) {
      throw fatal(
        'a hook has left changes in the index',
        'make it leave the index as it found it, or use --no-verify',
      );
    }
    if (operation.kind === 'merge') this.openMerge(operation, outcome);
    else this.write('MERGE_MSG', (await readCommit(repo, tip)).message);
    return this.backend.conclude(tip, operation, outcome.conflict);
  }

  private async switchTo(from: Oid, to: Oid, changes: readonly PathChange[]): Promise<void> {
    if (await restorePaths(this.repo, this.tree, changes, to)) return;
    try {
      await switchTree(this.tree.gitInStartDir, from, to);
    } catch (error) {
      const { staged, unstaged } = await readChanges(this.tree.git);
      if (staged.length + unstaged.length === 0 || !(error instanceof Failure)) throw error;
      throw new Failure([
        ...error.problems,
        {
          message: 'a hook has changed files that the next step needs',
          details: [...new Set([...staged, ...unstaged])],
          hints: ['make it leave tracked files as it found them, or use --no-verify'],
        },
      ]);
    }
  }

  /** The end of `git merge`, in its order. */
  private async merge(tip: Oid, operation: MergeOperation, outcome: NewTree): Promise<Attempt> {
    const action = `merge ${operation.name}`;
    const shared = { GIT_REFLOG_ACTION: action, [`GITHEAD_${operation.commit}`]: operation.name };
    const [run, env] = [
      this.hookRunner(operation, outcome),
      { ...shared, ...this.commitVariables },
    ];

    const first = await run('pre-merge-commit', [], env);
    this.openMerge(operation, outcome);
    if (first?.code) return refusal(first);
    const message = await this.askAboutMessage(run, 'MERGE_MSG', env);
    if (typeof message !== 'string') return message;
    if (message === '') return { kind: 'refused', output: ['a hook has left the message empty'] };

    const commit = await this.writeMerge(tip, operation, outcome, message);
    // Such a hook may look in the reflog for what was merged.
    await ((await findHook(this.repo, ['post-merge'], outcome.tree))
      ? moveDetachedHead(this.tree.git, { from: tip, to: commit }, action)
      : this.mover.moveHead(tip, commit));
    const hasRun = await run('post-merge', ['0'], shared);
    this.closeMerge();
    return {
      kind: 'made',
      commit: hasRun ? await headAfter(this.repo, this.tree.git, tip, operation) : commit,
    };
  }

  /** What `git commit` does after a conflict, where hooks can change only the message. */
  private async commitMerge(
    tip: Oid,
    operation: MergeOperation,
    outcome: NewTree,
  ): Promise<Attempt> {
    const { author } = await requireIdentity(this.repo);
    this.openMerge(operation, outcome);
    this.write('COMMIT_EDITMSG', tidyMessage(operation.message + (outcome.log ?? '')));
    const message = await this.askAboutMessage(
      this.hookRunner(operation, outcome),
      'COMMIT_EDITMSG',
      { ...authorVariables(author), ...this.commitVariables },
    );
    if (typeof message !== 'string') return message;
    const commit = await this.writeMerge(tip, operation, outcome, message);
    await this.mover.moveHead(tip, commit);
    this.closeMerge();
    return { kind: 'made', commit, conflict: outcome.conflict };
  }

  private hookRunner(operation: MergeOperation, outcome: NewTree): HookRunner {
    return async (name, args, env) => {
      if (
        !hooksOf(operation).includes(name) ||
        !(await findHook(this.repo, [name], outcome.tree))
      ) {
        return undefined;
      }
      const result = await runHook(this.tree.git, name, args, env);
      if (result.code === 0 || name === 'post-merge') this.backend.relay(result);
      return result;
    };
  }

  /** The message as the hooks leave it, unless one refuses. */
  private async askAboutMessage(
    run: HookRunner,
    file: string,
    env: Environment,
  ): Promise<string | Attempt> {
    let last = await run('prepare-commit-msg', [this.pathOf(file), 'merge'], env);
    if (!last?.code) last = await run('commit-msg', [this.pathOf(file)], env);
    if (last?.code) return refusal(last);
    const message = toText(readIfPresent(join(this.tree.gitDir, file)) ?? Buffer.alloc(0));
    return message.includes('\0')
      ? { kind: 'refused', output: ['a hook has put a NUL byte in the message'] }
      : tidyMessage(message);
  }

  private async writeMerge(
    tip: Oid,
    operation: MergeOperation,
    { tree }: NewTree,
    message: string,
  ): Promise<Oid> {
    const { repo } = this;
    const commit = { ...(await composeCommit(repo, tip, operation, tree)), message };
    // Git mends a message that is not UTF-8.
    return message.isWellFormed()
      ? writeCommit(repo, commit)
      : commitTree(repo.git, commit, '--no-gpg-sign', true);
  }

  private get commitVariables(): Environment {
    const index = this.tree.git.place.env.GIT_INDEX_FILE ?? this.pathOf('index');
    return { GIT_INDEX_FILE: index, GIT_EDITOR: ':' };
  }

  private closeMerge(): void {
    for (const name of mergeFiles) rmSync(join(this.tree.gitDir, name), { force: true });
  }

  private openMerge({ commit, message }: MergeOperation, { log }: NewTree): void {
    this.write('MERGE_HEAD', `${commit}\n`);
    this.write('MERGE_MODE', 'no-ff');
    this.write('MERGE_MSG', log ? (message + log).replace(/\n$/, '') : message);
  }

  private write(name: string, text: string): void {
    writeFileSync(join(this.tree.gitDir, name), toBytes(text));
  }

  /** As git spells it for a hook. */
  private pathOf(name: string): string {
    const { git, gitDir } = this.tree;
    return gitDir === join(git.place.cwd, '.git') ? `.git/${name}` : join(gitDir, name);
  }
}

function refusal({ stderr }: Result): Attempt {
  return {
    kind: 'refused',
    output: [...lines(stderr), 'a hook would not let the merge be committed'],
  };
}
