// Which commits of a branch no build of ours made.
import type { CommitGraph } from '../../git/commit-graph.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { isMadeByHand } from '../../model/result.ts';
import { buildsRef, logEntries } from '../../store/builds.ts';

/**
 * `line` is the top of the branch's first-parent line, newest first. Returns those of it that lie
 * above every recorded build, and those that a person made at a stop of the build below.
 */
export async function notMadeByBuilds(
  repo: Repository,
  branch: string,
  line: readonly CommitSummary[],
): Promise<CommitSummary[]> {
  const found = await newestBuildIn(repo, branch, line);
  let isHandMade = true;
  return line.filter(({ id }) => (isHandMade = found?.get(id) ?? isHandMade));
}

async function newestBuildIn(
  repo: Repository,
  branch: string,
  line: readonly CommitSummary[],
): Promise<Map<Oid, boolean> | undefined> {
  const log = await readRef(repo, buildsRef(branch));
  if (log === null || !line[0]) return undefined;
  // No record can reach above the first commit that the log holds, so the search may end there.
  let unlogged: CommitGraph | undefined;
  let best: { makers: Map<Oid, boolean>; depth: number } | undefined;
  for await (const { record } of logEntries(repo, branch)) {
    if (record.kind !== 'build') continue;
    const makers = makersIn(record);
    const depth = line.findIndex(({ id }) => makers.has(id));
    if (depth >= 0 && depth < (best?.depth ?? Infinity)) best = { makers, depth };
    if (depth === 0) break;
    unlogged ??= await commitGraph(repo.git, { from: [line[0].id], not: [log], firstParent: true });
    if ((best?.depth ?? line.length) <= unlogged.size) break;
  }
  return best?.makers;
}

/** The base and each tip of a build, with whether a person made it. */
function makersIn(record: BuildRecord): Map<Oid, boolean> {
  const makers = new Map([[record.base.commit, false]]);
  for (const result of record.results) {
    if (!makers.has(result.tip)) makers.set(result.tip, isMadeByHand(result));
  }
  return makers;
}
