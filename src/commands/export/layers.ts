// The last build as a line of changes: one for each step that made a commit, with its resolutions
// and fixups in it.
import { type Commit, readCommit } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import { groupsWithCommits } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, type Step } from '../../model/step.ts';
import { requireLastBuild } from '../../store/builds.ts';
import { requireSheet } from '../../store/sheets.ts';

export interface Layer {
  step: Step;
  before: Oid;
  after: Oid;
  commit: Commit;
}

export async function readLayers(
  repo: Repository,
  name: string,
): Promise<{ base: Oid; layers: Layer[] }> {
  await requireSheet(repo, name);
  const build = await requireLastBuild(repo, name);
  const layers: Layer[] = [];
  for (const { lead, before, after } of groupsWithCommits(build)) {
    if (lead.origin === 'prelude' && isMerge(lead)) continue;
    layers.push({ step: lead, before, after, commit: await readCommit(repo, after) });
  }
  return { base: build.base.commit, layers };
}
