// Which other integration branches hold each topic, and since when.
import type { Repository } from '../../git/repository.ts';
import { commitGraph, firstParents, listCommits, reachable } from '../../git/rev-list.ts';
import { builtSteps } from '../../model/build.ts';
import type { CommitSummary, Oid } from '../../model/objects.ts';
import type { Holder, StatusLine } from '../../model/status.ts';
import { isMerge } from '../../model/step.ts';
import { Landings } from '../../replay/landing/landed.ts';
import { findDefaultBranch } from '../../replay/plan/default-branch.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { standingBuilds } from '../../store/builds.ts';
import { readPosition } from '../../store/position.ts';
import { listSheets } from '../../store/sheets.ts';

export async function withHolders(
  repo: Repository,
  name: string,
  lines: readonly StatusLine[],
  naming: Naming,
): Promise<StatusLine[]> {
  const commitOfLine = ({ step }: StatusLine): Oid | undefined =>
    (isMerge(step) && step.topic.commit) || undefined;
  const topics = lines.flatMap((line) => commitOfLine(line) ?? []);
  const others: { branch: string; tip: Oid }[] = [];
  for (const branch of topics.length > 0 ? await listSheets(repo) : []) {
    const tip = branch !== name && (await readPosition(repo, branch, naming.remote)).tip;
    if (tip) others.push({ branch, tip });
  }

  // Whatever came with the default branch has landed, and no longer cooks.
  const floor = others.length > 0 ? (await findDefaultBranch(repo, '', naming))?.commit : undefined;
  const tips = others.map(({ tip }) => tip);
  const commits = await listCommits(repo.git, {
    from: tips.length > 0 ? [...tips, ...topics] : [],
    not: floor ? [floor] : [],
  });
  const holders = await Promise.all(others.map((other) => holdersIn(repo, other, topics, commits)));
  return lines.map((line) => {
    const alsoIn = holders.flatMap((held) => held.get(commitOfLine(line) ?? '') ?? []);
    return line.topic ? { ...line, topic: { ...line.topic, alsoIn } } : line;
  });
}

/** For each topic that is an ancestor of the branch. `commits` has those of both that the default branch lacks. */
async function holdersIn(
  repo: Repository,
  { branch, tip }: { branch: string; tip: Oid },
  topics: readonly Oid[],
  commits: readonly CommitSummary[],
): Promise<Map<Oid, Holder>> {
  const graph = new Map(commits.map(({ id, parents }) => [id, parents]));
  const landed = topics.filter((id) => !graph.has(id));
  const lacking = await commitGraph(repo.git, { from: landed, not: [tip] });
  const since = new Map<Oid, number | undefined>(
    landed.filter((id) => !lacking.has(id)).map((id) => [id, undefined]),
  );
  const seen = new Set<Oid>();
  for (const { id, time } of firstParents(commits, tip)) {
    for (const brought of reachable(graph, [id], seen)) seen.add(brought);
    for (const topic of topics) if (seen.has(topic) && !since.has(topic)) since.set(topic, time);
  }

  // A rebuild makes its merges anew, so only the log knows how long a topic has been there.
  let running = new Set(since.keys());
  for await (const record of running.size > 0 ? standingBuilds(repo, branch) : []) {
    running = new Set(
      builtSteps(record).flatMap(({ commit }) => (commit && running.has(commit) ? commit : [])),
    );
    if (record.appends || running.size === 0) break;
    for (const id of running) since.set(id, Math.min(since.get(id) ?? Infinity, record.time));
  }

  const landings = new Landings(repo, tip, [...since.keys()]);
  const holders = new Map<Oid, Holder>();
  for (const [id, time] of since) {
    holders.set(id, {
      branch,
      since: time,
      isReverted: (await landings.of(id)).reverts.length > 0,
    });
  }
  return holders;
}
