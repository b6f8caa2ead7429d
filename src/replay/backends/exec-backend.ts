// Runs the command of an `exec` in a private work tree, so that it cannot touch the user's files.
import { readFileSync } from 'node:fs';
import type { Context } from '../../context.ts';
import { snapshotTree } from '../../git/index-file.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import type { Attempt } from '../../model/attempt.ts';
import type { Oid } from '../../model/objects.ts';
import type { ExecOperation } from '../../model/operation.ts';
import { notePass, startLog } from '../../store/logs.ts';
import { runShell } from '../../system/shell.ts';
import { lines } from '../../wording.ts';
import { commitResult } from './commit-writer.ts';

const linesShown = 10;

export class ExecBackend {
  private tree: WorkTree | undefined;

  constructor(private readonly context: Context) {}

  async perform(tip: Oid, operation: ExecOperation): Promise<Attempt> {
    const { repo, settings } = this.context;
    if (settings.dryRun) return { kind: 'passed', reason: { kind: 'would-run' } };
    const { git } = (this.tree ??= makePrivateTree(repo, repo.scratch.newOutsideFolder()));
    await fillPrivateTree(repo, this.tree, tip);
    const log = startLog(repo, tip);
    const code = await runShell(git.place, operation.command, log);
    if (code !== 0) {
      const end = lines(readFileSync(log).subarray(-4096).toString()).slice(1).slice(-linesShown);
      return {
        kind: 'refused',
        output: [`the command exited with ${code}; its output is in ${log}`, ...end],
      };
    }
    notePass(repo, operation.command, tip);
    const attempt = await commitResult(this.context, tip, operation, {
      tree: await snapshotTree(repo, git),
    });
    return attempt.kind === 'contained'
      ? { kind: 'made', commit: tip, remark: { kind: 'no-change' } }
      : attempt;
  }
}
