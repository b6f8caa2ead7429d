// Runs the command of an `exec` in a private work tree, so that it cannot touch the user's files.
import { readFileSync } from 'node:fs';
import { snapshotTree } from '../../git/index-file.ts';
import type { Oid } from '../../git/objects.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { runShell } from '../../git/shell.ts';
import type { Settings } from '../../store/checkpoint.ts';
import { startLog } from '../../store/logs.ts';
import type { Operation } from '../../store/step.ts';
import { lines } from '../../wording.ts';
import type { Attempt } from '../core/attempt.ts';
import { commitResult } from './commit-writer.ts';

const linesShown = 10;

export class Executor {
  private tree: WorkTree | undefined;

  constructor(
    private readonly repo: Repository,
    private readonly settings: Settings,
  ) {}

  async perform(tip: Oid, operation: Extract<Operation, { kind: 'exec' }>): Promise<Attempt> {
    const { repo, settings } = this;
    if (settings.dryRun) return { kind: 'passed', reason: 'a dry run runs no commands' };
    const { git } = (this.tree ??= makePrivateTree(repo, repo.scratch.newOutsideFolder()));
    await fillPrivateTree(this.tree, tip);
    const log = startLog(repo, tip);
    const code = await runShell(git, operation.command, log);
    if (code !== 0) {
      const end = lines(readFileSync(log).subarray(-4096).toString()).slice(1).slice(-linesShown);
      return {
        kind: 'refused',
        output: [`the command exited with ${code}; its output is in ${log}`, ...end],
      };
    }
    const attempt = await commitResult(repo, settings, tip, operation, {
      tree: await snapshotTree(repo, git),
    });
    return attempt.kind === 'contained'
      ? { kind: 'made', commit: tip, remark: 'no change' }
      : attempt;
  }
}
