// The repository's work trees, and what git is in the middle of.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { shortRef } from '../model/topic.ts';
import { listFolder } from '../system/folders.ts';
import { readRef } from './refs.ts';
import type { Repository } from './repository.ts';

/** Each branch that is checked out, with the work tree's path. */
export async function checkedOutBranches(repo: Repository): Promise<Map<string, string>> {
  const listed = await repo.git.text(['worktree', 'list', '--porcelain', '-z']);
  const branches = new Map<string, string>();
  let path = '';
  for (const field of listed.split('\0')) {
    if (field.startsWith('worktree ')) path = field.slice('worktree '.length);
    if (field.startsWith('branch ')) branches.set(shortRef(field.slice('branch '.length)), path);
  }
  return new Map([...branchesInRebase(repo), ...branches]);
}

// During a rebase HEAD is detached, and git lists no branch.
function branchesInRebase({ commonDir }: Repository): [string, string][] {
  const linked = listFolder(join(commonDir, 'worktrees')).map((name) =>
    join(commonDir, 'worktrees', name),
  );
  return [commonDir, ...linked]
    .flatMap((gitDir) => ['rebase-merge', 'rebase-apply'].map((folder) => join(gitDir, folder)))
    .filter((folder) => existsSync(join(folder, 'head-name')))
    .map((folder) => [shortRef(readFileSync(join(folder, 'head-name'), 'utf8').trim()), folder]);
}

/** The git command that is waiting for the user in this work tree, if any. */
export async function commandInProgress(repo: Repository): Promise<string | undefined> {
  const has = (path: string): boolean => existsSync(join(repo.gitDir, path));
  if (has('rebase-apply/applying')) return 'am';
  if (has('rebase-merge') || has('rebase-apply')) return 'rebase';
  if (has('MERGE_HEAD')) return 'merge';
  if (await readRef(repo, 'CHERRY_PICK_HEAD')) return 'cherry-pick';
  return (await readRef(repo, 'REVERT_HEAD')) ? 'revert' : undefined;
}
