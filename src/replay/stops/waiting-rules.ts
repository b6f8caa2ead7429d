// A rule's command needs the other files settled. Where that took a person, it runs at --continue.
import type { Context } from '../../context.ts';
import { settlePaths } from '../../git/checkout.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { snapshotTree, unmergedFiles } from '../../git/index-file.ts';
import { readChanges } from '../../git/status.ts';
import { editTree } from '../../git/tree-object.ts';
import { summary } from '../../model/attempt.ts';
import type { Build } from '../../model/build.ts';
import { settledAnswers } from '../../model/conflict.ts';
import { reviseStop, type Stop } from '../../model/run.ts';
import { Refusal } from '../../problem.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { withResolver } from '../resolve/resolver.ts';
import { Rules } from '../resolve/rules.ts';

/** Returns the stop as it is then. A file that the user has touched stays theirs. */
export async function runWaitingRules(
  { repo }: Context,
  run: ActiveRun,
  build: Build,
  stop: Stop,
): Promise<Stop> {
  const { files = [], snapshot } = stop;
  if (!snapshot || !files.some(({ awaits }) => awaits)) return stop;
  const unmerged = await unmergedFiles(repo.git);
  const waiting = files.filter(
    ({ path, awaits }) => awaits && unmerged.some((file) => file.path === path),
  );
  const isWaiting = (path: string): boolean => waiting.some((file) => file.path === path);
  if (waiting.length === 0 || waiting.length < unmerged.length) return stop;
  if (!(await readChanges(repo.git)).unstaged.every(isWaiting)) return stop;
  const tree = await snapshotTree(repo, repo.git);
  const edited = await differingPaths(repo.git, snapshot, tree);
  if (edited.some(isWaiting)) return stop;

  const setting = { ...build, commands: 'run', fresh: run.state.settings.fresh } as const;
  const ruled = await withResolver(repo, build, ({ conversions }) =>
    new Rules(repo, conversions, setting).runCommands({ tree, files: waiting }),
  );
  const answers = settledAnswers(ruled);
  const overwritten = edited.filter((path) => answers.has(path));
  const failure =
    ruled.find((file) => file.ruleFailure)?.ruleFailure ??
    (overwritten[0] && `the rule's command would overwrite your '${overwritten[0]}'`);
  if (failure) {
    throw new Refusal({
      message: failure,
      details: waiting.map(({ path }) => path),
      hints: [
        "remove the cause, or resolve these paths and mark each with 'git add',",
        "then run 'git reintegrate --continue' again",
      ],
    });
  }
  const now = files.map((file) => ruled.find(({ path }) => path === file.path) ?? file);
  const revised = {
    ...stop,
    files: now,
    snapshot: await editTree(repo, snapshot, answers),
    result: { ...stop.result, ...summary({ files: now }) },
  };
  // Saved first, so that no crash can make the rule's work pass for the user's.
  run.apply(reviseStop, revised);
  run.save();
  await settlePaths(repo, repo.git, answers);
  return revised;
}
