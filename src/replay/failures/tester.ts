// Runs the test command on a build's result and, if it fails, finds the step that broke it.
import type { Context } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import { type Build, groupsWithCommits, tipOf } from '../../model/build.ts';
import type { Group } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import { describeStep } from '../../model/step.ts';
import { hasPassed, notePass, startLog } from '../../store/logs.ts';
import { runShell } from '../../system/shell.ts';

export interface Breakage {
  /** What broke it; undefined if the base fails too. */
  group: Group | undefined;
  log: string;
}

export class Tester {
  private tree: WorkTree | undefined;
  /** The logs of the trees that failed in this run. */
  private readonly failures = new Map<Oid, string>();

  constructor(
    private readonly context: Context,
    private readonly command: string,
  ) {}

  async findBreakage(build: Build): Promise<Breakage | undefined> {
    let log = await this.failureOf(tipOf(build), 'the result');
    if (log === undefined) return undefined;
    // A topic is tested with its fixups, which it may need in order to work.
    const suspects = groupsWithCommits(build);
    let [good, bad] = [-1, suspects.length - 1];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      const suspect = suspects[middle];
      const failure =
        suspect && (await this.failureOf(suspect.after, `up to '${describeStep(suspect.lead)}'`));
      if (failure === undefined) good = middle;
      else [bad, log] = [middle, failure];
    }
    const baseLog = good < 0 ? await this.failureOf(build.base.commit, 'the base') : undefined;
    return baseLog === undefined
      ? { group: suspects[bad], log }
      : { group: undefined, log: baseLog };
  }

  /** The log, if the command fails on this commit. */
  async failureOf(commit: Oid, subject: string): Promise<string | undefined> {
    const { repo, listener } = this.context;
    const tree = await treeOf(repo, commit);
    if (this.failures.has(tree)) return this.failures.get(tree);
    if (hasPassed(repo, this.command, tree)) {
      listener.tested(subject, 'passed before');
      return undefined;
    }
    const log = startLog(repo, commit);
    listener.testing(subject, log);
    this.tree ??= makePrivateTree(repo, repo.scratch.newOutsideFolder());
    await fillPrivateTree(repo, this.tree, commit);
    const passed = (await runShell(this.tree.git.place, this.command, log)) === 0;
    listener.tested(subject, passed ? 'passed' : 'failed', log);
    if (passed) notePass(repo, this.command, tree);
    else this.failures.set(tree, log);
    return this.failures.get(tree);
  }
}
