// Runs the test command on a build's result and, if it fails, finds the step that broke it.
import { treeOf } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import { runShell } from '../../git/shell.ts';
import { tipOf, type Build } from '../../store/checkpoint.ts';
import { hasPassed, notePass, startLog } from '../../store/logs.ts';
import { describeStep } from '../../store/step.ts';
import { groupEnd, groupStart } from '../core/groups.ts';
import type { Context } from '../core/listener.ts';

export interface Breakage {
  /** The step that broke it; undefined if the base fails too. */
  index: number | undefined;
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
    const { steps } = build;
    let log = await this.failureOf(tipOf(build), 'the result');
    if (log === undefined) return undefined;
    // A topic is tested with its fixups, which it may need in order to work.
    const suspects = [...steps.entries()].filter(
      ([index]) =>
        groupStart(steps, index) === index &&
        tipOf(build, index) !== tipOf(build, groupEnd(steps, index)),
    );
    let [good, bad] = [-1, suspects.length - 1];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      const [index = 0, step] = suspects[middle] ?? [];
      const failure = await this.failureOf(
        tipOf(build, groupEnd(steps, index)),
        `up to '${step ? describeStep(step) : ''}'`,
      );
      if (failure === undefined) good = middle;
      else [bad, log] = [middle, failure];
    }
    const baseLog = good < 0 ? await this.failureOf(build.base.commit, 'the base') : undefined;
    return baseLog === undefined
      ? { index: suspects[bad]?.[0], log }
      : { index: undefined, log: baseLog };
  }

  /** The log, if the command fails on this commit. */
  private async failureOf(commit: Oid, subject: string): Promise<string | undefined> {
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
    await fillPrivateTree(this.tree, commit);
    const passed = (await runShell(this.tree.git, this.command, log)) === 0;
    listener.tested(subject, passed ? 'passed' : 'failed', log);
    if (passed) notePass(repo, this.command, tree);
    else this.failures.set(tree, log);
    return this.failures.get(tree);
  }
}
