// Which commits of a branch no build of ours made, and what a person has put into them.
import type { Context } from '../../context.ts';
import type { CommitGraph } from '../../git/commit-graph.ts';
import { isByStandIn, readCommit } from '../../git/commit-object.ts';
import { commitChange } from '../../git/partial-change.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { editTree } from '../../git/tree-object.ts';
import type { CommitSummary, Oid, Resolution } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { isMadeByHand } from '../../model/result.ts';
import type { Step } from '../../model/step.ts';
import { buildsRef, logEntries } from '../../store/builds.ts';
import { fixupMessage } from '../../store/fixups/facts.ts';
import type { Backends } from '../backends/backends.ts';
import { fixupName } from '../instructions/recorded-fixups.ts';
import { resolutionIn } from '../resolve/conflict-identity.ts';

/**
 * `line` is the top of the branch's first-parent line, newest first. Returns those of it that lie
 * above every recorded build, and those that a person made at a stop of the build below.
 */
export async function notMadeByBuilds(
  { repo, settings }: Context,
  branch: string,
  line: readonly CommitSummary[],
): Promise<CommitSummary[]> {
  const found = await newestBuildIn(repo, branch, line);
  let isHandMade = true;
  const unknown = line.filter(({ id }) => (isHandMade = found?.get(id) ?? isHandMade));
  if (!settings.workspace) return unknown;
  // A workspace's builds are shared without their records, but are known by their committer.
  const commits = await Promise.all(unknown.map(({ id }) => readCommit(repo, id)));
  return unknown.filter((_, index) => !isByStandIn(commits[index]));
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

/** What a merge holds besides its two sides and the resolution of their conflicts. */
export async function beyondPlainMerge(
  backends: Backends,
  { parents: [ours, theirs, third], tree }: CommitSummary,
): Promise<Oid | undefined> {
  if (!ours || !theirs || third) return undefined;
  const { repo } = backends.context;
  const merged = await (
    await backends.merger()
  ).merge(ours, theirs, ['--allow-unrelated-histories']);
  const resolutions = new Map<string, Resolution>();
  for (const file of merged.files) {
    resolutions.set(file.path, await resolutionIn(repo, tree, file));
  }
  const plain = await editTree(repo, merged.tree, resolutions);
  return plain === tree ? undefined : changeByHand(repo, plain, tree);
}

/** It depends on nothing but the trees, so a second run names the same commit. */
export function changeByHand(
  repo: Repository,
  before: Oid,
  after: Oid,
  step?: Step,
  by?: string,
): Promise<Oid> {
  const facts = {
    owner: step && { id: fixupName(step) },
    needsNoLine: step && step.origin !== 'line',
  };
  return commitChange(repo, { before, after }, fixupMessage('Changes made by hand', facts), by);
}
