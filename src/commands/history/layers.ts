// The last build as a line of changes: one for each step that made a commit, with its resolutions
// and fixups in it.
import { readCommit, type Commit } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import type { Repository } from '../../git/repository.ts';
import { groupEnd, groupStart } from '../../replay/core/groups.ts';
import { requireLastBuild } from '../../store/builds.ts';
import { tipOf } from '../../store/checkpoint.ts';
import { requireSheet } from '../../store/sheets.ts';
import type { Step } from '../../store/step.ts';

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
  for (const [index, step] of build.steps.entries()) {
    const [before, after] = [tipOf(build, index), tipOf(build, groupEnd(build.steps, index))];
    if (groupStart(build.steps, index) === index && before !== after) {
      layers.push({ step, before, after, commit: await readCommit(repo, after) });
    }
  }
  return { base: build.base.commit, layers };
}
