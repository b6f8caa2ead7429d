// A branch is usually deleted once it has landed. The last build still knows what it was.
import { isAncestor } from '../../git/merge-base.ts';
import { branchRef, isBranchName, readRef } from '../../git/refs.ts';
import { remoteNames, trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import type { Oid } from '../../model/objects.ts';
import { atCommit, isMerge, isMissing, isPinned, type Line } from '../../model/step.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { Landings } from '../landing/landed.ts';

/** The lines, with each missing topic at its last built commit if that has landed in `base`. */
export async function withGoneTopics(
  repo: Repository,
  branch: string,
  lines: readonly Line[],
  base: () => Promise<Oid | null | undefined>,
): Promise<Line[]> {
  const known: Line[] = [];
  for (const line of lines) {
    const isSought = isMerge(line) && isMissing(line) && !isPinned(line);
    const commit = isSought && (await lastMergedCommit(repo, branch, line.topic.id));
    const home = commit && !(await livesElsewhere(repo, line.topic, commit)) && (await base());
    const hasLanded = home && (await new Landings(repo, home).of(commit)).by;
    known.push(hasLanded ? atCommit(line, commit) : line);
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
