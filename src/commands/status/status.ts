// --status: the state of each topic, from a few walks of history that all topics share.
import type { Oid } from '../../git/objects.ts';
import { commitGraph, listCommits, reachable, type CommitSummary } from '../../git/rev-list.ts';
import type { Context } from '../../replay/core/listener.ts';
import { missingSteps } from '../../replay/plan/missing.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import type { Settings } from '../../store/checkpoint.ts';
import type { Step } from '../../store/step.ts';
import { findBranchTip } from '../history/branch-tip.ts';
import { findLandings, type TopicHistory } from './landed.ts';

export type TopicState = 'merged' | 'up-to-date' | 'changed' | 'missing';

export interface Topic {
  state: TopicState;
  /** Its commits that the base lacks, newest first. */
  commits: (CommitSummary & { inBase: boolean })[];
}

export interface Status {
  branch: string;
  base: { rev: string; commit: Oid | null } | null;
  /** Whether a rebuild is due. */
  stale: boolean;
  /** A line per instruction; those that merge have a topic. */
  lines: { step: Step; topic?: Topic }[];
}

export async function readStatus(
  context: Context,
  sheet: Sheet,
  { prefix, remote }: Settings,
): Promise<Status> {
  const { repo, listener } = context;
  const outline = await outlineSheet(context, sheet, prefix);
  const tip = await findBranchTip(repo, sheet.name, remote);
  if (outline.base?.commit === null)
    for (const problem of await missingSteps(repo, [outline.base])) listener.warn(problem);
  const base = outline.base?.commit ?? undefined;

  const merges = outline.all.filter((step) => step.instruction === 'merge');
  const tips = merges.flatMap((step) => step.commit ?? []);
  const [commits, unbuilt] = await Promise.all([
    listCommits(repo.git, { from: tips, not: [base ?? tip ?? []].flat() }),
    commitGraph(repo.git, { from: [...tips, base ?? []].flat(), not: tip ? [tip] : [] }),
  ]);
  const histories = historiesOf(commits, tips);
  const landings = base === undefined ? [] : await findLandings(repo, base, histories);

  const topicOf = (step: Step): Topic => {
    const index = tips.indexOf(step.commit ?? '');
    const history = histories[index];
    if (!history) return { state: 'missing', commits: [] };
    const listed = history.commits.map((commit) => ({
      ...commit,
      inBase: landings[index]?.same.has(commit.id) ?? false,
    }));
    if (base !== undefined && listed.length === 0) return { state: 'merged', commits: [] };
    return { state: unbuilt.has(history.tip) ? 'changed' : 'up-to-date', commits: listed };
  };
  const lines = outline.all.map((step) => ({
    step,
    topic: step.instruction === 'merge' ? topicOf(step) : undefined,
  }));
  return {
    branch: sheet.name,
    base: outline.base ? { rev: outline.base.name, commit: base ?? null } : null,
    stale: tip === null || unbuilt.size > 0,
    lines,
  };
}

function historiesOf(commits: readonly CommitSummary[], tips: readonly Oid[]): TopicHistory[] {
  const graph = new Map(commits.map(({ id, parents }) => [id, parents]));
  const position = new Map(commits.map(({ id }, index) => [id, index]));
  return tips.map((tip) => {
    const positions = [...reachable(graph, [tip])]
      .map((id) => position.get(id) ?? 0)
      .sort((one, other) => one - other);
    return { tip, commits: positions.flatMap((index) => commits[index] ?? []) };
  });
}
