// The tip of an integration branch, which in a fresh clone exists only on the remote.
import type { Oid } from '../git/objects.ts';
import { branchRef, readRef } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { Fatal } from '../problem.ts';
import { missingRevs } from '../replay/plan/missing.ts';

export async function requireBranchTip(repo: Repository, name: string): Promise<Oid> {
  const tip = await readRef(repo, branchRef(name));
  if (tip === null) throw new Fatal(await missingRevs(repo, [name]));
  return tip;
}
