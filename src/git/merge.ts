// The real `git merge`, `git cherry-pick` and `git commit`, in a work tree. Whatever the user's
// configuration, they open no editor, stash nothing and leave rerere to the caller.
import type { Oid } from '../model/objects.ts';
import type { Git, Result, RunOptions } from './process.ts';

// A hook or a signer can make git end with any code, so the caller looks at what git has left.
const noRerere: RunOptions = { expect: 'any', isRaw: true, config: ['rerere.enabled=false'] };

export function runMerge(
  git: Git,
  rev: string,
  messageFile: string,
  flags: readonly string[],
): Promise<Result> {
  const fixed = [
    '--no-ff',
    '--commit',
    '--no-edit',
    '--no-stat',
    '--no-autostash',
    '--cleanup=whitespace',
  ];
  return git.run(['merge', ...flags, ...fixed, '--file', messageFile, '--', rev], noRerere);
}

/** Merges or picks, and stops before the commit. `flags` are for a merge. */
export async function stageChange(
  git: Git,
  how: 'merge' | 'pick',
  commit: Oid,
  flags: readonly string[],
): Promise<void> {
  const command =
    how === 'merge'
      ? ['merge', ...flags, '--no-ff', '--no-autostash', '--no-verify-signatures']
      : ['cherry-pick'];
  await git.run([...command, '--no-commit', commit], { ...noRerere, expect: [1, 2], doubt: [128] });
}

export function runCherryPick(git: Git, commit: Oid, mode: 'commit' | 'stage'): Promise<Result> {
  const flags = mode === 'commit' ? ['--allow-empty', '--allow-empty-message'] : ['--no-commit'];
  return git.run(['cherry-pick', '--cleanup=verbatim', ...flags, commit], noRerere);
}

/** Commits the index, never with `-a`. */
export function runCommit(git: Git, flags: readonly string[]): Promise<Result> {
  const fixed = ['--quiet', '--no-edit', '--allow-empty', '--allow-empty-message'];
  return git.run(['commit', ...fixed, ...flags], noRerere);
}
