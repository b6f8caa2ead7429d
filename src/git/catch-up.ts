// The command that moves a local branch to its remote copy, wherever the branch is checked out.

import { quote } from '../wording.ts';
import type { Repository } from './repository.ts';
import { checkedOutBranches } from './worktree.ts';

export async function catchUpCommand(
  repo: Repository,
  name: string,
  copy: string,
  isBehind = true,
): Promise<string> {
  const workTree = (await checkedOutBranches(repo)).get(name);
  if (workTree === undefined) return `git branch -f ${quote(name)} ${quote(copy)}`;
  const there = workTree === repo.workTree ? '' : `-C ${quote(workTree)} `;
  return `git ${there}${isBehind ? 'merge --ff-only' : 'reset --keep'} ${quote(copy)}`;
}
