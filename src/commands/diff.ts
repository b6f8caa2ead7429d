// --diff: what changed between the last two builds.
import { isAncestor } from '../git/merge-base.ts';
import type { Oid } from '../git/objects.ts';
import { withoutDistance } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { listCommits, type CommitSummary } from '../git/rev-list.ts';
import { requireLastBuild, standingBuilds, type BuildRecord } from '../store/builds.ts';
import { requireSheet } from '../store/sheets.ts';
import { builtCommit, describeStep, labelOf, type Step } from '../store/step.ts';

export interface Change {
  name: string;
  change: 'added' | 'dropped' | 'advanced' | 'rewritten';
  from: Oid | null;
  to: Oid | null;
  /** The commits that are new, newest first. */
  commits: CommitSummary[];
  /** Why a topic was dropped. */
  reason?: string;
}

export interface Diff {
  branch: string;
  /** Undefined if there is only one build. */
  from: BuildRecord | undefined;
  to: BuildRecord;
  base: Change | undefined;
  topics: Change[];
  /** Fixups, picks and the like. */
  otherSteps: Change[];
}

export async function readDiff(repo: Repository, name: string): Promise<Diff> {
  await requireSheet(repo, name);
  const to = await requireLastBuild(repo, name);
  let from: BuildRecord | undefined;
  for await (from of standingBuilds(repo, name)) if (from.id !== to.id) break;
  if (from?.id === to.id) from = undefined;

  const compare = async (
    wanted: (step: Step) => boolean,
    nameOf: (step: Step) => string,
  ): Promise<Change[]> => {
    const [before, after] = [contentsOf(from, wanted, nameOf), contentsOf(to, wanted, nameOf)];
    const changes: Change[] = [];
    for (const each of new Set([...after.keys(), ...before.keys()])) {
      const change = await changeOf(repo, each, before.get(each) ?? null, after.get(each) ?? null, [
        to.base.commit,
      ]);
      const reason =
        to.results[to.steps.findIndex((step) => wanted(step) && nameOf(step) === each)]?.reason ??
        'no longer in the sheet';
      if (change) changes.push(change.change === 'dropped' ? { ...change, reason } : change);
    }
    return changes;
  };
  const isMerge = (step: Step): boolean => step.instruction === 'merge';
  return {
    branch: name,
    from,
    to,
    base:
      from && !to.appends
        ? await changeOf(repo, to.base.rev, from.base.commit, to.base.commit, [])
        : undefined,
    topics: await compare(isMerge, (step) => withoutDistance(labelOf(step))),
    otherSteps: await compare((step) => !isMerge(step), describeStep),
  };
}

function contentsOf(
  build: BuildRecord | undefined,
  wanted: (step: Step) => boolean,
  nameOf: (step: Step) => string,
): Map<string, Oid> {
  const contents = new Map<string, Oid>();
  for (const [index, step] of build?.steps.entries() ?? []) {
    const result = build?.results[index];
    const commit =
      wanted(step) &&
      (step.instruction === 'patch' && !result?.leftOutBy
        ? step.args[0]
        : builtCommit(step, result));
    if (commit) contents.set(nameOf(step), commit);
  }
  return contents;
}

async function changeOf(
  repo: Repository,
  name: string,
  from: Oid | null,
  to: Oid | null,
  old: Oid[],
): Promise<Change | undefined> {
  if (from === to) return undefined;
  if (to === null) return { name, change: 'dropped', from, to, commits: [] };
  // A patch is a blob.
  if ((await repo.objects.info(to))?.type !== 'commit') {
    return { name, change: from ? 'rewritten' : 'added', from, to, commits: [] };
  }
  const commits = await listCommits(repo.git, { from: [to], not: from ? [from, ...old] : old });
  const change =
    from === null ? 'added' : (await isAncestor(repo.git, from, to)) ? 'advanced' : 'rewritten';
  return { name, change, from, to, commits };
}
