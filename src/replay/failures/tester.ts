// Runs the test command on a build's result and, if it fails, finds the step that broke it.
import type { Context } from '../../context.ts';
import { digest } from '../../digest.ts';
import { treeOf } from '../../git/commit-object.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import { type Build, groupsWithCommits, tipOf } from '../../model/build.ts';
import type { BuiltGroup, Group } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import type { TestFailure } from '../../model/reason.ts';
import { describeStep } from '../../model/step.ts';
import { hasPassed, notePass, passKey, startLog } from '../../store/logs.ts';
import { runShell } from '../../system/shell.ts';
import { type KnownCulprits, knownCulprits, lastTested } from './known-culprits.ts';

export interface Breakage {
  /** What broke it; undefined if the base fails too. */
  group: Group | undefined;
  log: string;
  trials: TestFailure['trials'];
}

export class Tester {
  private tree: WorkTree | undefined;
  /** The logs of the trees that failed in this run. */
  private readonly failures = new Map<Oid, string>();
  /** The branches whose result was tested with all their known culprits in it. */
  private readonly triedWhole = new Set<string>();

  constructor(
    private readonly context: Context,
    private readonly command: string,
  ) {}

  async findBreakage(build: Build): Promise<Breakage | undefined> {
    // A topic is tested with its fixups, which it may need in order to work.
    const [suspects, { branch }] = [groupsWithCommits(build), build];
    const known = await knownCulprits(this.context, build);
    let [good, bad] = [-1, suspects.length - 1];
    let log: string | undefined;
    const passes = async (index: number): Promise<boolean> => {
      const suspect = suspects[index];
      const failure = suspect && (await this.failureOf(branch, suspect.after, upTo(suspect)));
      if (failure === undefined) good = index;
      else [bad, log] = [index, failure];
      return failure === undefined;
    };
    const testResult = (): Promise<string | undefined> =>
      this.failureOf(branch, tipOf(build), 'the result');

    const mayPass = (await this.isFirstAfterChange(build, known)) || known.mayBeMended;
    if (mayPass && (log = await testResult()) === undefined) return undefined;
    for (const [index, group] of suspects.entries()) {
      const earlier = known.failures.get(group.start);
      if (!earlier) continue;
      const trial = await this.trialOf(group);
      if (earlier.trials?.includes(trial)) {
        this.context.listener.tested(upTo(group), 'failed before', earlier.log);
        return { group, log: earlier.log ?? '', trials: [trial] };
      }
      if (await passes(index)) continue;
      await passes(index - 1);
      break;
    }
    if ((log ??= await testResult()) === undefined) return undefined;
    while (bad - good > 1) await passes((good + bad) >> 1);
    const baseLog =
      good < 0 ? await this.failureOf(branch, build.base.commit, 'the base') : undefined;
    const group = baseLog === undefined ? suspects[bad] : undefined;
    return { group, log: baseLog ?? log, trials: group && [await this.trialOf(group)] };
  }

  /** In this clone, or as the last build of the branch in any. */
  async hasPassed(branch: string, commit: Oid): Promise<boolean> {
    const { context, command } = this;
    const tree = await treeOf(context.repo, commit);
    return (
      hasPassed(context.repo, command, tree) ||
      (await lastTested(context, branch))?.passed === passKey(command, tree)
    );
  }

  /** The log, if the command fails on this commit. */
  async failureOf(branch: string, commit: Oid, subject: string): Promise<string | undefined> {
    const { repo, listener } = this.context;
    const tree = await treeOf(repo, commit);
    if (this.failures.has(tree)) return this.failures.get(tree);
    if (await this.hasPassed(branch, commit)) {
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

  /** A topic may have been blamed only since it needs a later one, so after any change all get one chance together. */
  private async isFirstAfterChange(build: Build, known: KnownCulprits): Promise<boolean> {
    if (known.failures.size === 0 || this.triedWhole.has(build.branch)) return false;
    this.triedWhole.add(build.branch);
    const first = groupsWithCommits(build).find(({ start }) => known.failures.has(start));
    const trials = first && known.failures.get(first.start)?.trials;
    return known.hasLostStep || !(first && trials?.includes(await this.trialOf(first)));
  }

  private async trialOf({ before, after }: BuiltGroup): Promise<string> {
    const { repo } = this.context;
    return digest(this.command, await treeOf(repo, before), await treeOf(repo, after));
  }
}

function upTo({ lead }: Group): string {
  return `up to '${describeStep(lead)}'`;
}
