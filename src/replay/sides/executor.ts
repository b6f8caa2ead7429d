// Runs the command of an `exec` in a private work tree, so that it cannot touch the user's files.
import { readFileSync } from 'node:fs';
import { snapshotTree } from '../../git/index-file.ts';
import type { Oid } from '../../git/objects.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { runShell } from '../../git/shell.ts';
import { startLog } from '../../store/logs.ts';
import { lines } from '../../wording.ts';

const linesShown = 10;

export class Executor {
  private tree: WorkTree | undefined;

  constructor(private readonly repo: Repository) {}

  /** The tracked files afterwards or, if the command failed, what to tell the user. */
  async run(tip: Oid, command: string): Promise<Oid | string[]> {
    const { repo } = this;
    const tree = (this.tree ??= makePrivateTree(repo, repo.scratch.newOutsideFolder()));
    await fillPrivateTree(tree, tip);
    const log = startLog(repo, tip);
    const code = await runShell(tree.git, command, log);
    if (code === 0) return snapshotTree(repo, tree.git);
    const end = lines(readFileSync(log).subarray(-4096).toString()).slice(1).slice(-linesShown);
    return [`the command exited with ${code}; its output is in ${log}`, ...end];
  }
}
