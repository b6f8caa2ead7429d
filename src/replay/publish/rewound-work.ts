// Names what an append-only branch had, and lacks after --rewind, unless the sheet or a revert
// accounts for that: a commit or a merge made by hand, and a change that was made inside a merge.

import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import { type Build, builtSteps, tipOf } from '../../model/build.ts';
import { type CommitSummary, describeCommit, type Oid } from '../../model/objects.ts';
import { isMadeByHand } from '../../model/result.ts';
import { topicOf } from '../../model/step.ts';
import { buildsRef, standingBuilds } from '../../store/builds.ts';
import { count, shortId } from '../../wording.ts';
import type { Backends } from '../backends/backends.ts';
import { readCooking } from '../landing/cooking.ts';
import { Holdings } from '../landing/holdings.ts';
import { beyondPlainMerge } from './hand-made.ts';

const maxHints = 5;

/** `backends` must be dry ones. Returns the commits that its hints name. */
export async function warnOfRewoundWork(
  context: Context,
  backends: Backends,
  build: Build,
  replaced: readonly Oid[],
): Promise<Oid[]> {
  const { repo } = context;
  const tip = tipOf(build);
  const losses = new Map<Oid, { commit: CommitSummary; line: string; fixup?: Oid }>();
  for (const old of replaced) {
    const { line, merges, readOwn } = await readCooking(context, build.branch, old, [tip]);
    const made = await madeByBuilds(repo, build.branch, new Set(line.map(({ id }) => id)));

    const holdings = new Holdings(
      context,
      tip,
      merges.map(({ topic }) => topic),
    );
    for (const { commit, topic } of merges.filter((each) => !each.isReverted)) {
      const isThere = await holdings.hasLanded(topic);
      const fixup = isThere ? await beyondPlainMerge(backends, commit) : undefined;
      if (fixup && (await backends.effectOf(fixup, tip)) === 'a change') {
        losses.set(commit.id, { commit, line: `pick ${shortId(fixup)}`, fixup });
      } else if (!isThere && !made.has(commit.id)) {
        losses.set(commit.id, { commit, line: `merge ${shortId(topic.commit)}` });
      }
    }
    for (const commit of await readOwn()) {
      const isPicked = build.steps.some((step) => topicOf(step)?.commit === commit.id);
      if (
        isPicked ||
        made.has(commit.id) ||
        (await backends.effectOf(commit.id, tip)) === 'nothing'
      ) {
        continue;
      }
      losses.set(commit.id, { commit, line: `pick ${shortId(commit.id)}` });
    }
  }
  if (losses.size === 0) return [];

  const all = [...losses.values()];
  context.listener.warn({
    message: `'${build.branch}' had ${count(all.length, 'commit')} with work by hand, which the rewind leaves out`,
    details: all.map(({ commit }) => describeCommit(commit)),
    hints: [
      ...all
        .slice(0, maxHints)
        .map(
          ({ commit, line }) =>
            `to keep ${shortId(commit.id)}, add '${line}' to the sheet, and rebuild`,
        ),
      `they stay reachable from ${buildsRef(build.branch)}`,
    ],
  });
  return all.flatMap(({ fixup }) => fixup ?? []);
}

/** Those of these commits that a step made, with no person's help. */
async function madeByBuilds(
  repo: Repository,
  branch: string,
  line: ReadonlySet<Oid>,
): Promise<Set<Oid>> {
  const made = new Set<Oid>();
  for await (const record of standingBuilds(repo, branch)) {
    for (const { result, before } of builtSteps(record)) {
      if (result.tip !== before && line.has(result.tip) && !isMadeByHand(result)) {
        made.add(result.tip);
      }
    }
    if (!record.appends || (record.rewinds && !line.has(record.base.commit))) break;
  }
  return made;
}
