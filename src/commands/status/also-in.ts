// Which other integration branches hold each topic, and since when.
import type { Context } from '../../context.ts';
import type { CommitGraph } from '../../git/commit-graph.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { Holder, Status } from '../../model/status.ts';
import { isMerge, type MergeStep, tipsOf } from '../../model/step.ts';
import { commitOf } from '../../replay/instructions/instruction.ts';
import { findDefaultBranch } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { lastBuild } from '../../store/builds.ts';
import { summarizeLog } from '../../store/log-summary.ts';
import { readPosition } from '../../store/position.ts';
import { listSheets } from '../../store/sheets.ts';

/** For a whole family at once, so that each branch is searched only once. `withParts` also finds the branches that have only some commits of a topic. */
export async function withHolders<Each extends Status>(
  context: Context,
  statuses: readonly Each[],
  withParts = false,
): Promise<Each[]> {
  const { repo, settings } = context;
  // Each version of a topic once, with the branches whose status has it.
  const topics = new Map<string, { step: MergeStep; askers: string[] }>();
  for (const { branch, lines } of statuses) {
    for (const { step } of lines) {
      if (!isMerge(step) || !step.topic.commit) continue;
      const key = `${step.topic.id} ${step.topic.commit}`;
      topics.set(key, { step, askers: [branch, ...(topics.get(key)?.askers ?? [])] });
    }
  }
  const stepsBesides = (branch: string): MergeStep[] =>
    [...topics.values()].flatMap(({ step, askers }) =>
      askers.some((name) => name !== branch) ? step : [],
    );
  const others: { branch: string; tip: Oid; steps: MergeStep[] }[] = [];
  for (const branch of await listSheets(repo)) {
    const steps = stepsBesides(branch);
    const tip = steps.length > 0 && (await readPosition(repo, branch, settings.remote)).tip;
    if (tip) others.push({ branch, tip, steps });
  }

  // Whatever came with the default branch has landed, and no longer cooks.
  const floor =
    others.length > 0 ? (await findDefaultBranch(repo, '', settings))?.commit : undefined;
  const graph = await commitGraph(repo.git, {
    from: [...new Set(others.flatMap(({ tip, steps }) => [tip, ...tipsOf(steps)]))],
    not: floor ? [floor] : [],
  });
  const holdings: Held[] = [];
  for (const other of others) holdings.push(await heldBy(context, other, graph, withParts));
  return statuses.map((status) => ({
    ...status,
    lines: status.lines.map((line) => {
      const { step, topic } = line;
      if (!topic) return line;
      const commit = (isMerge(step) && step.topic.commit) || '';
      const elsewhere = holdings.filter(({ branch }) => branch !== status.branch);
      const alsoIn = elsewhere.flatMap(({ whole }) => whole.get(commit) ?? []);
      const partlyIn = elsewhere
        .filter(({ partly }) => partly.has(commit))
        .map(({ branch, has }) => ({
          branch,
          commits: topic.commits.map(({ id }) => id).filter(has),
        }));
      return { ...line, topic: { ...topic, alsoIn, partlyIn } };
    }),
  }));
}

/** What one branch has of the topics, each by its tip. */
interface Held {
  branch: string;
  whole: Map<Oid, Holder>;
  partly: Set<Oid>;
  has: (commit: Oid) => boolean;
}

/** `graph` has the commits of the branch and of the topics that the default branch lacks. */
async function heldBy(
  context: Context,
  { branch, tip, steps }: { branch: string; tip: Oid; steps: readonly MergeStep[] },
  graph: CommitGraph,
  withParts: boolean,
): Promise<Held> {
  const { repo } = context;
  const topics = tipsOf(steps);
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

  const held = steps.filter(
    ({ topic: { commit } }) =>
      since.has(commit ?? '') ||
      (withParts && graph.reach([commit ?? '']).places.some((place) => seen.has(place))),
  );
  const holdings = new Holdings(context, tip, held, !isRemade);
  const [whole, partly] = [new Map<Oid, Holder>(), new Set<Oid>()];
  for (const { topic } of held) {
    const [commit, isReverted] = [commitOf(topic), (await holdings.of(topic)).reverts.length > 0];
    if (since.has(commit)) {
      whole.set(commit, { branch, since: since.get(commit), isReverted, appends: !isRemade });
    } else if (!isReverted) partly.add(commit);
  }
  return { branch, whole, partly, has: (commit) => seen.has(graph.placeOf(commit)) };
}
