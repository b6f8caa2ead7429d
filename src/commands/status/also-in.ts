// Which other integration branches hold each topic, and since when.
import type { Context } from '../../context.ts';
import type { CommitGraph } from '../../git/commit-graph.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { Holder, StatusLine } from '../../model/status.ts';
import { isMerge } from '../../model/step.ts';
import { Landings } from '../../replay/landing/landed.ts';
import { findDefaultBranch } from '../../replay/plan/default-branch.ts';
import { lastBuild } from '../../store/builds.ts';
import { summarizeLog } from '../../store/log-summary.ts';
import { readPosition } from '../../store/position.ts';
import { listSheets } from '../../store/sheets.ts';

export async function withHolders(
  { repo, settings }: Context,
  name: string,
  lines: readonly StatusLine[],
): Promise<StatusLine[]> {
  const commitOfLine = ({ step }: StatusLine): Oid | undefined =>
    (isMerge(step) && step.topic.commit) || undefined;
  const topics = lines.flatMap((line) => commitOfLine(line) ?? []);
  const others: { branch: string; tip: Oid }[] = [];
  for (const branch of topics.length > 0 ? await listSheets(repo) : []) {
    const tip = branch !== name && (await readPosition(repo, branch, settings.remote)).tip;
    if (tip) others.push({ branch, tip });
  }

  // Whatever came with the default branch has landed, and no longer cooks.
  const floor =
    others.length > 0 ? (await findDefaultBranch(repo, '', settings))?.commit : undefined;
  const tips = others.map(({ tip }) => tip);
  const graph = await commitGraph(repo.git, {
    from: tips.length > 0 ? [...tips, ...topics] : [],
    not: floor ? [floor] : [],
  });
  const holders = await Promise.all(others.map((other) => holdersIn(repo, other, topics, graph)));
  return lines.map((line) => {
    const alsoIn = holders.flatMap((held) => held.get(commitOfLine(line) ?? '') ?? []);
    return line.topic ? { ...line, topic: { ...line.topic, alsoIn } } : line;
  });
}

/** For each topic that is an ancestor of the branch. `graph` has the commits of both that the default branch lacks. */
async function holdersIn(
  repo: Repository,
  { branch, tip }: { branch: string; tip: Oid },
  topics: readonly Oid[],
  graph: CommitGraph,
): Promise<Map<Oid, Holder>> {
  const landed = topics.filter((id) => !graph.has(id));
  const lacking = await commitGraph(repo.git, { from: landed, not: [tip] });
  const since = new Map<Oid, number | undefined>(
    landed.filter((id) => !lacking.has(id)).map((id) => [id, undefined]),
  );
  const seen = new Set<number>();
  const byPlace = new Map(topics.map((id) => [graph.placeOf(id), id]));
  for (const merge of graph.lineOf(tip).reverse()) {
    for (const place of graph.reach([graph.idAt(merge)], seen).places) {
      seen.add(place);
      const topic = byPlace.get(place);
      if (topic) since.set(topic, graph.timeAt(merge));
    }
  }
  // A rebuild makes its merges anew, so only the log knows how long a topic has been there.
  const isRemade = since.size > 0 && (await lastBuild(repo, branch))?.appends === false;
  for (const [id, time] of isRemade ? (await summarizeLog(repo, branch)).since : []) {
    if (since.has(id)) since.set(id, Math.min(since.get(id) ?? Infinity, time));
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
