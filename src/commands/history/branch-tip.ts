// The tip of an integration branch, which in a fresh clone exists only on the remote.
import type { Oid } from '../../git/objects.ts';
import { branchRef, readRef } from '../../git/refs.ts';
import { trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { fatal } from '../../problem.ts';

export async function findBranchTip(
  repo: Repository,
  name: string,
  remote: string,
): Promise<Oid | null> {
  return (await readRef(repo, branchRef(name))) ?? readRef(repo, trackingRef(remote, name));
}

export async function requireBranchTip(
  repo: Repository,
  name: string,
  remote: string,
): Promise<Oid> {
  const tip = await findBranchTip(repo, name, remote);
  if (tip !== null) return tip;
  throw fatal(
    `there is no branch '${name}', here or on '${remote}'`,
    'check the name, or build the branch with --rebuild',
  );
}
