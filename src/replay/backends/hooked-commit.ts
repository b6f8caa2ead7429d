// Commits a tree that was merged in memory, for the sake of hooks. The work tree moves straight to
// the result, and each hook finds the files, the index, HEAD and the message as git would have them.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toBytes, toText } from '../../bytes.ts';
import { switchTree } from '../../git/checkout.ts';
import { readCommit, tidyMessage, treeOf, writeCommit } from '../../git/commit-object.ts';
import { findHook, runHook } from '../../git/hooks.ts';
import { writeIndexTree } from '../../git/index-file.ts';
import type { WorkTree } from '../../git/private-tree.ts';
import type { Result } from '../../git/process.ts';
import { moveDetachedHead, setOrigHead } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { readChanges } from '../../git/status.ts';
import type { Attempt } from '../../model/attempt.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation, MergeOperation } from '../../model/operation.ts';
import { allEnded, fatal, Fatal } from '../../problem.ts';
import { readIfPresent } from '../../store/atomic-file.ts';
import type { Environment } from '../../system/place.ts';
import { lines } from '../../wording.ts';
import { composeCommit, isPlainCommit, type NewTree } from './commit-writer.ts';
import { hooksOf } from './hand-over.ts';
import type { WorkTreeBackend } from './work-tree-backend.ts';

const mergeFiles = ['MERGE_HEAD', 'MERGE_MODE', 'MERGE_MSG'];

export class HookedCommit {
  /** `tree` must be clean, and detached at the tip. */
  constructor(
    private readonly repo: Repository,
    private readonly tree: WorkTree,
    private readonly backend: WorkTreeBackend,
  ) {}

  /** A cherry-pick runs hooks in a way of its own, and only git reports a signer's failure as a refusal. */
  static takes(repo: Repository, operation: GitOperation): boolean {
    return (
      operation.kind === 'fold' ||
      (operation.kind === 'merge' && isPlainCommit(repo, operation.flags))
    );
  }

  async perform(tip: Oid, operation: GitOperation, outcome: NewTree): Promise<Attempt> {
    const { repo, tree } = this;
    await allEnded([
      this.switchTo(await treeOf(repo, tip), outcome.tree),
      operation.kind === 'merge' && setOrigHead(tree.git, tip),
    ]);
    if (operation.kind === 'merge' && !outcome.conflict) return this.merge(tip, operation, outcome);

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

  private async switchTo(from: Oid, to: Oid): Promise<void> {
    try {
      await switchTree(this.tree.gitInStartDir, from, to);
    } catch (error) {
      const { staged, unstaged } = await readChanges(this.tree.git);
      if (staged.length + unstaged.length === 0) throw error;
      throw new Fatal({
        message: 'a hook has changed files that the next step needs',
        details: [...new Set([...staged, ...unstaged])],
        hints: ['make it leave tracked files as it found them, or use --no-verify'],
      });
    }
  }

  /** The end of `git merge`, in its order. */
  private async merge(tip: Oid, operation: MergeOperation, outcome: NewTree): Promise<Attempt> {
    const { repo, tree } = this;
    const messageFile = this.pathOf('MERGE_MSG');
    const shared = {
      GIT_REFLOG_ACTION: `merge ${operation.name}`,
      [`GITHEAD_${operation.commit}`]: operation.name,
    };
    const committing = {
      ...shared,
      GIT_INDEX_FILE: tree.git.place.env.GIT_INDEX_FILE ?? this.pathOf('index'),
      GIT_EDITOR: ':',
    };
    const run = async (
      name: string,
      args: string[],
      env: Environment = committing,
    ): Promise<Result | undefined> => {
      if (!hooksOf(operation).includes(name) || !(await findHook(repo, [name], outcome.tree))) {
        return undefined;
      }
      const result = await runHook(tree.git, name, args, env);
      if (result.code === 0 || name === 'post-merge') this.backend.relay(result);
      return result;
    };

    let last = await run('pre-merge-commit', []);
    this.openMerge(operation, outcome);
    if (!last?.code) last = await run('prepare-commit-msg', [messageFile, 'merge']);
    if (!last?.code) last = await run('commit-msg', [messageFile]);
    const message = tidyMessage(
      toText(readIfPresent(join(tree.gitDir, 'MERGE_MSG')) ?? Buffer.alloc(0)),
    );
    if (last?.code) {
      return {
        kind: 'refused',
        output: [...lines(last.stderr), 'a hook would not let the merge be committed'],
      };
    }
    if (message === '') return { kind: 'refused', output: ['a hook has left the message empty'] };

    const commit = await writeCommit(repo, {
      ...(await composeCommit(repo, tip, operation, outcome.tree)),
      message,
    });
    await moveDetachedHead(tree.git, { from: tip, to: commit }, shared.GIT_REFLOG_ACTION);
    const hasRun = await run('post-merge', ['0'], shared);
    for (const name of mergeFiles) rmSync(join(tree.gitDir, name), { force: true });
    return { kind: 'made', commit: hasRun ? await this.backend.head() : commit };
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
