// The resolutions with lines of their own that a run is the first to replay.
import type { Repository } from '../../git/repository.ts';
import { builtSteps, tipOf } from '../../model/build.ts';
import { groupAt } from '../../model/group.ts';
import { wentIn } from '../../model/result.ts';
import type { FirstUse, Run } from '../../model/run.ts';
import { nameOf, topicOf } from '../../model/step.ts';
import { lastBuild } from '../../store/builds.ts';

export async function firstUses(repo: Repository, { builds }: Run): Promise<FirstUse[]> {
  const found: FirstUse[] = [];
  for (const build of builds.filter((each) => tipOf(each) !== each.oldTip)) {
    const uses = builtSteps(build).flatMap(({ result, index }) =>
      (wentIn(result) && !result.stopped ? (result.replays ?? []) : []).flatMap((replay) => {
        const { lead } = groupAt(build.steps, index);
        // A commit that we made, such as a revert, has no name that lasts.
        const topic = topicOf(lead)?.title ? '' : nameOf(lead, 'id');
        return replay.newLines ? { ...replay, topic, sheet: build.sheet } : [];
      }),
    );
    const last = uses.length > 0 ? await lastBuild(repo, build.branch) : undefined;
    const known = (last?.results ?? []).filter(wentIn).flatMap(({ replays = [] }) => replays);
    found.push(...uses.filter(({ id }) => !known.some((each) => each.id === id)));
  }
  return found;
}
