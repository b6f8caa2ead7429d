import type { Repository } from '../../git/repository.ts';
import { commitGraph, firstParents, listCommits, reachable } from '../../git/rev-list.ts';
import { builtSteps } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Holder, StatusLine } from '../../model/status.ts';
import { isMerge } from '../../model/step.ts';
import { Landings } from '../../replay/landing/landed.ts';
import { findDefaultBranch } from '../../replay/plan/default-branch.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { standingBuilds } from '../../store/builds.ts';
import { readPosition } from '../../store/position.ts';
import { listSheets } from '../../store/sheets.ts';

// Which other integration branches hold each topic, and since when.

export async function withHolders(
  repo: Repository,
  name: string,
  lines: readonly StatusLine[],
  naming: Naming,
): Promise<StatusLine[]> {
  const commitOfLine = ({ step }: StatusLine): Oid | undefined =>
    (isMerge(step) && step.topic.commit) || undefined;
  const tips = lines.flatMap((line) => commitOfLine(line) ?? []);
  const others = tips.length > 0 ? (await listSheets(repo)).filter((other) => other !== name) : [];
  const held = await Promise.all(others.map((branch) => holdersIn(repo, branch, tips, naming)));
  return lines.map((line) => {
    const commit = commitOfLine(line) ?? '';
    const alsoIn = others.flatMap((_, index) => held[index]?.get(commit) ?? []);
    return line.topic ? { ...line, topic: { ...line.topic, alsoIn } } : line;
  });
}

async function holdersIn(
  repo: Repository,
  branch: string,
  tips: readonly Oid[],
  naming: Naming,
): Promise<Map<Oid, Holder>> {
  const { tip } = await readPosition(repo, branch, naming.remote);
  const holders = new Map<Oid, Holder>();
  if (!tip) return holders;
  const held = await heldBy(repo, { branch, tip }, tips, naming);
  const landings = new Landings(repo, tip, [...held.keys()]);
  for (const [id, since] of held) {
    holders.set(id, { branch, since, isReverted: (await landings.of(id)).reverts.length > 0 });
  }
  return holders;
}

/** The tips that are ancestors of the branch, each with the time at which it came in. */
async function heldBy(
  repo: Repository,
  { branch, tip }: { branch: string; tip: Oid },
  tips: readonly Oid[],
  naming: Naming,
): Promise<Map<Oid, number | undefined>> {
  const lacking = await commitGraph(repo.git, { from: tips, not: [tip] });
  const held = new Map<Oid, number | undefined>(
    tips.filter((id) => !lacking.has(id)).map((id) => [id, undefined]),
  );
  if (held.size === 0) return held;

  // Whatever came with the default branch has landed, and no longer cooks.
  const floor = (await findDefaultBranch(repo, branch, naming))?.commit;
  const commits = await listCommits(repo.git, { from: [tip], not: floor ? [floor] : [] });
  const graph = new Map(commits.map(({ id, parents }) => [id, parents]));
  const seen = new Set<Oid>();
  for (const { id, time } of firstParents(commits, tip)) {
    for (const brought of reachable(graph, [id], seen)) {
      seen.add(brought);
      if (held.has(brought)) held.set(brought, time);
    }
  }

  // A rebuild makes its merges anew, so only the log knows how long a topic has been there.
  let running = new Set(held.keys());
  for await (const record of standingBuilds(repo, branch)) {
    running = new Set(
      builtSteps(record).flatMap(({ commit }) => (commit && running.has(commit) ? commit : [])),
    );
    if (record.appends || running.size === 0) break;
    for (const id of running) held.set(id, Math.min(held.get(id) ?? Infinity, record.time));
  }
  return held;
}
