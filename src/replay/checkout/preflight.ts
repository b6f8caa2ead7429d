// What must hold before a run may start.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Repository } from '../../git/repository.ts';
import { changedPaths } from '../../git/status.ts';
import { checkedOutBranches, commandInProgress } from '../../git/worktree.ts';
import { currentBuild, type Run } from '../../model/run.ts';
import { advice, fatal, Fatal } from '../../problem.ts';
import { loadCheckpoint } from '../../store/checkpoint.ts';
import { quote } from '../../wording.ts';

export const stopHint = advice`go on with '${{ continue: true }}', or give up with '${{ abort: true }}'`;

export function refuseDuringStop(repo: Repository): void {
  const run = loadCheckpoint(repo);
  if (run) {
    throw fatal(
      `${nameOfRun(run)} of '${currentBuild(run)?.branch ?? run.branch}' is in progress`,
      stopHint,
    );
  }
}

export function refuseDuringRubyRebuild(repo: Repository): void {
  const folder = join(repo.gitDir, 'integration');
  if (!existsSync(folder)) return;
  throw fatal(
    'a rebuild by the Ruby git-reintegrate is in progress',
    `finish it with that program, or give it up by removing ${quote(folder)}`,
  );
}

export async function refuseDuringGitCommand(repo: Repository): Promise<void> {
  const command = await commandInProgress(repo);
  if (command === undefined) return;
  throw fatal(
    `a git ${command} is in progress`,
    `finish it with 'git ${command} --continue', or run 'git ${command} --abort'`,
  );
}

export async function requireCleanWorkTree(repo: Repository): Promise<void> {
  await refuseDuringGitCommand(repo);
  const details = await changedPaths(repo.git);
  if (details.length === 0) return;
  throw new Fatal({
    message: 'the work tree has uncommitted changes',
    details,
    hints: ['commit or stash them, or leave the work tree alone with --no-checkout'],
  });
}

/** Moving a branch under a work tree would make its files look changed. */
export async function refuseCheckedOut(
  repo: Repository,
  branches: readonly string[],
): Promise<void> {
  const checkedOut = await checkedOutBranches(repo);
  for (const branch of branches) {
    const path = checkedOut.get(branch);
    if (path === undefined) continue;
    throw fatal(
      `branch '${branch}' is checked out at '${path}'`,
      'run this there and let it update the files, or switch that work tree to another branch',
    );
  }
}

function nameOfRun({ action, settings }: Run): string {
  if (settings.graduates) return 'a --graduate';
  if (settings.isPartial) return 'a --revert';
  if (settings.rewinds) return 'a --rewind';
  return action === 'rebuild' ? 'a rebuild' : `an --${action}`;
}
