// Topics that have landed, and whose own commit no longer shows it.
import { isAncestor } from '../../git/merge-base.ts';
import { branchRef, isBranchName, readRef } from '../../git/refs.ts';
import { remoteNames, trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';
import { atCommit, isMerge, isPinned, type Line } from '../../model/step.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { Landings } from '../landing/landed.ts';

/** The lines, with each such topic at the commit that the base has. `base` is asked only if need be. */
export async function withLandedCommits(
  repo: Repository,
  branch: string,
  lines: readonly Line[],
  base: () => Promise<Oid | null | undefined>,
): Promise<Line[]> {
  /** A request that was changed as it was merged is not found in the base by its lines, but the forge names the commit. */
  const asMerged = async ({ from, commit }: Topic): Promise<Oid | undefined> => {
    const merge =
      from?.request?.mergeCommit && (await resolveCommit(repo, from.request.mergeCommit));
    const home = merge && (await base());
    if (!home || !(await isAncestor(repo.git, merge, home))) return undefined;
    const landing = commit ? await new Landings(repo, home).of(commit) : undefined;
    return landing?.by || landing?.reverts.length ? undefined : merge;
  };
  /** A branch is usually deleted once it has landed. The last build still knows what it was. */
  const asLastBuilt = async (topic: Topic): Promise<Oid | undefined> => {
    const commit = topic.commit ? undefined : await lastMergedCommit(repo, branch, topic.id);
    const home = commit && !(await livesElsewhere(repo, topic, commit)) && (await base());
    return home && (await new Landings(repo, home).of(commit)).by ? commit : undefined;
  };
  const known: Line[] = [];
  for (const line of lines) {
    const commit =
      isMerge(line) &&
      !isPinned(line) &&
      ((await asMerged(line.topic)) ?? (await asLastBuilt(line.topic)));
    known.push(commit ? atCommit(line, commit) : line);
  }
  return known;
}

/** A copy of the branch that has moved on shows that it is only missing here. */
async function livesElsewhere(repo: Repository, topic: Topic, commit: Oid): Promise<boolean> {
  const name = branchNameOf(topic);
  const copies = isBranchName(name)
    ? [branchRef(name), ...remoteNames(repo).map((remote) => trackingRef(remote, name))]
    : [];
  for (const copy of copies) {
    const tip = await readRef(repo, copy);
    if (tip && !(await isAncestor(repo.git, tip, commit))) return true;
  }
  return false;
}
