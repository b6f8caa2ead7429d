// --linearize: the last build as a branch with no merges.
import { branchRef, readRef, requireBranchName } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import type { Notice } from '../../model/report.ts';
import { fatal } from '../../problem.ts';
import { storeCommit } from '../../replay/backends/commit-writer.ts';
import { refuseCheckedOut } from '../../replay/checkout/preflight.ts';
import { moveRefs } from '../../store/own-refs.ts';
import { findSheet } from '../../store/sheets.ts';
import { count } from '../../wording.ts';
import { readLayers } from './layers.ts';

export async function linearize(repo: Repository, name: string, branch: string): Promise<Notice> {
  const ref = branchRef(requireBranchName(branch));
  // This ref remembers where we left the branch.
  const mark = `refs/reintegrate/linear/${branch}`;
  const [from, made] = await Promise.all([readRef(repo, ref), readRef(repo, mark)]);
  if ((from !== null && from !== made) || (await findSheet(repo, branch))) {
    throw fatal(
      `branch '${branch}' was not made by --linearize, or has changed since`,
      'choose another name, or delete that branch',
    );
  }
  const { base, layers } = await readLayers(repo, name);
  let to = base;
  // With the people and dates of the build, the same build gives the same commits.
  for (const { commit } of layers) to = await storeCommit(repo, { ...commit, parents: [to] });
  if (to !== from) await refuseCheckedOut(repo, [branch]);
  await moveRefs(
    repo,
    [
      { ref, from, to },
      { ref: mark, from: made, to },
    ],
    `reintegrate: linearize ${name}`,
  );
  return { message: `Wrote ${count(layers.length, 'commit')} to ${branch}.` };
}
