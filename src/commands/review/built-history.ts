// The commits of a built branch, each with the step that made it or brought it.
import type { Context } from '../../context.ts';
import type { CommitGraph } from '../../git/commit-graph.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { type BuiltStep, builtGroups, builtSteps } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { readHome } from '../../replay/landing/default-branch.ts';
import { logEntries, requireLastBuild, standingBuilds } from '../../store/builds.ts';
import { readPosition } from '../../store/position.ts';
import { findSheet } from '../../store/sheets.ts';

/** The steps whose work is in one commit: a lead and its fixups. */
export type Makers = Readonly<{ record: BuildRecord; steps: readonly BuiltStep[] }>;

export interface BuiltHistory {
  readonly tip: Oid;
  /** What the branch is built on, and the name of that. */
  readonly floor: readonly Oid[];
  readonly baseName: string | undefined;
  /** Absent if the branch is append-only. */
  readonly base: Topic | undefined;
  /** The branch's own commits above the floor, newest first. */
  readonly line: readonly Oid[];
  readonly makers: ReadonlyMap<Oid, Makers>;
  /** For each commit above the floor, the first one of the line that has it. */
  readonly bringers: ReadonlyMap<Oid, Oid>;
}

/** The last build, with what has been committed on top of it. */
export async function builtTip({ repo, settings }: Context, branch: string): Promise<Oid> {
  const last = await requireLastBuild(repo, branch);
  const { tip } = await readPosition(repo, branch, settings.remote);
  const isOnTop = tip && tip !== last.tip && (await isAncestor(repo.git, last.tip, tip));
  return isOnTop ? tip : last.tip;
}

/** For a base or a topic that is a build of another integration branch. */
export async function historyOfTopic(
  context: Context,
  topic: Topic | undefined,
): Promise<BuiltHistory | undefined> {
  const { repo } = context;
  const name = topic && !topic.from && branchNameOf(topic);
  if (!name || !topic.commit || !(await findSheet(repo, name))) return undefined;
  for await (const record of standingBuilds(repo, name)) {
    if (record.appends) return readHistory(context, name, topic.commit);
    if (record.tip !== topic.commit) continue;
    // Two branches that made no commit may each have been the other's base.
    return record.tip === record.base.commit
      ? undefined
      : readHistory(context, name, record.tip, [record]);
  }
  return undefined;
}

export async function readHistory(
  context: Context,
  branch: string,
  tip: Oid,
  builds?: readonly BuildRecord[],
): Promise<BuiltHistory> {
  const { repo } = context;
  const records = builds ?? (await buildsUnder(repo, branch, tip));
  const { base, appends } = records.at(-1) ?? (await requireLastBuild(repo, branch));
  const home = records[0]?.appends ? await readHome(context) : undefined;
  const isOnHome = home && home.tips.length > 0 && home.name !== branch;
  const floor = isOnHome ? home.tips : [base.commit];
  const graph = await commitGraph(repo.git, { from: [tip], not: floor });
  const makers = new Map<Oid, Makers>();
  for (const record of records) {
    for (const { start, end, before, after } of builtGroups(record)) {
      const steps = builtSteps(record).slice(start, end);
      const made = steps.filter((built) => built.before !== built.result.tip);
      if (before !== after) makers.set(after, { record, steps: made });
    }
  }
  const line = ownCommits(graph, tip, makers);
  const [bringers, known] = [new Map<Oid, Oid>(), new Set<number>()];
  for (const id of line.toReversed()) {
    for (const place of graph.reach([id], known).places) {
      known.add(place);
      bringers.set(graph.idAt(place), id);
    }
  }
  const baseName = isOnHome ? home.name : base.id;
  return {
    tip,
    floor,
    baseName,
    base: appends || isOnHome ? undefined : base,
    line,
    makers,
    bringers,
  };
}

/** On an append-only branch, a build that was overtaken may have been merged in, and `tip` may be older than a rewind. */
async function buildsUnder(repo: Repository, branch: string, tip: Oid): Promise<BuildRecord[]> {
  const records: BuildRecord[] = [];
  for await (const { record, undone } of logEntries(repo, branch)) {
    if (record.kind !== 'build' || (undone && !record.appends)) continue;
    records.push(record);
    if (!record.appends) break;
    if (record.rewinds && !undone && (await isAncestor(repo.git, record.tip, tip))) break;
  }
  return records;
}

/** The first-parent line and, where two clones' copies of the branch were united, the other one's too. */
function ownCommits(
  graph: CommitGraph,
  tip: Oid,
  makers: ReadonlyMap<Oid, Makers>,
  below: readonly Oid[] = [],
): Oid[] {
  const known = graph.reach(below);
  const line = graph.has(tip) ? graph.lineOf(tip).map((place) => graph.idAt(place)) : [];
  return line
    .filter((id) => !known.has(id))
    .flatMap((id) => {
      const [first = '', second] = makers.has(id) ? [] : (graph.get(id) ?? []);
      const other = second ? ownCommits(graph, second, makers, [...below, first]) : [];
      return other.some((each) => makers.has(each)) ? [id, ...other] : id;
    });
}
