// The ref updates that publish finished builds: each one's branch and its record.
import { randomUUID } from 'node:crypto';
import { type Context, silenced } from '../../context.ts';
import { treeOf } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { branchRef, readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { type Build, builtSteps, tipOf } from '../../model/build.ts';
import { isRecordedBy } from '../../model/comparison.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { BuildRecord, NewRecord } from '../../model/record.ts';
import { hasLanded } from '../../model/result.ts';
import { buildsBefore, type Publication, restoresHead, type Run } from '../../model/run.ts';
import type { SourceResult } from '../../model/source.ts';
import { isMerge, optionsOf, type Step, topicOf } from '../../model/step.ts';
import { buildsRef, isInLog, writeRecord } from '../../store/builds.ts';
import { passKey } from '../../store/logs.ts';
import { loggedTip, positionOf } from '../../store/position.ts';
import { findSheet } from '../../store/sheets.ts';
import { SourceResults } from '../../store/source-results.ts';
import { withDryBackends } from '../backends/backends.ts';
import { originNow } from '../checkout/head.ts';
import { warnOfStrayFixups } from '../fixups/stray-fixups.ts';
import { warnOfUnappliedFixups } from '../fixups/unapplied.ts';
import { queriesOf } from '../plan/fetched-topics.ts';
import { unsoundReverts } from '../plan/unsound-reverts.ts';
import { readConditions, resolutionsFingerprint } from '../reuse/fingerprints.ts';
import { warnOfDrift } from './drift.ts';
import { warnOfLostEdits } from './lost-edits.ts';
import { warnOfLostWork } from './lost-work.ts';
import { warnOfRepeatedLines } from './repeated-lines.ts';
import { warnOfRewoundWork } from './rewound-work.ts';
import { checkTakenOutCopies } from './taken-out-copies.ts';
import { warnOfUnasked } from './unasked.ts';

export async function planPublication(
  context: Context,
  run: Run,
): Promise<Omit<Publication, 'kind'>> {
  const runId = randomUUID();
  const updates: RefUpdate[] = [...(run.pending ?? [])];
  for (const build of run.builds) {
    updates.push({ ref: branchRef(build.branch), from: build.oldTip, to: tipOf(build) });
    await warnOfUnasked(context, build, buildsBefore(run, build));
    await warnOfRepeatedLines(context, build);
    await checkTakenOutCopies(context, build);
    if (run.action === 'rebuild' && build.appends) {
      const unsound = await unsoundReverts(context, build, tipOf(build));
      for (const problem of unsound) context.listener.warn(problem);
      if (unsound.length === 0 && !run.settings.rewinds) await warnOfDrift(context, build);
    }
    await warnOfUnappliedFixups(context, build);
    if (!run.settings.isPartial) await warnOfStrayFixups(context, build);
    if (run.action === 'rebuild') updates.push(...(await recordBuild(context, run, build, runId)));
  }
  const destination = restoresHead(run)
    ? await originNow(context.repo, run.origin)
    : { branch: run.branch, commit: null };
  const moved = run.builds.find(({ branch }) => branch === destination.branch);
  const head = moved ? { branch: moved.branch, commit: tipOf(moved) } : destination;
  return {
    updates,
    head,
    reason: `reintegrated ${run.builds.map(({ branch }) => branch).join(' ')}`,
  };
}

async function recordBuild(
  context: Context,
  run: Run,
  build: Build,
  runId: string,
): Promise<RefUpdate[]> {
  const { repo } = context;
  const { branch, oldTip, remoteTip, base, appends, steps, results } = build;
  const tip = tipOf(build);
  const position = await positionOf(repo, branch, run.settings.remote, {
    local: oldTip,
    remote: remoteTip,
  });
  const { last } = position;
  const startsAgain = appends && run.settings.rewinds === true;
  // After a rewind with plain git, a build may make the very commits that were given up.
  const follows =
    position.rewound === 'there' ||
    (appends &&
      base.commit === remoteTip &&
      last?.tip !== remoteTip &&
      (await positionOf(repo, branch, run.settings.remote, { local: tip, remote: remoteTip }))
        .rewound === 'there');
  const rewinds = startsAgain || follows || undefined;
  // The remote's tip is kept too, since a push may overwrite it.
  const olds = [...new Set([oldTip, appends && !startsAgain ? null : remoteTip])].filter(
    (id) => id !== null,
  );
  const unrecorded: Oid[] = [];
  for (const id of olds.filter((each) => each !== tip && each !== last?.tip)) {
    if (!(await isInLog(repo, branch, id))) unrecorded.push(id);
  }
  const replaced = [...new Set([oldTip, position.tip, ...unrecorded])].filter((id) => id !== null);
  const patches = await explainLosses(context, run, build, { last, replaced });
  // An append-only branch gets the same commits a second time only if it has lost them in between.
  const isAgain = appends && tip !== position.tip && tip !== base.commit;
  const isKnown =
    last &&
    isRecordedBy(build, last) &&
    !isAgain &&
    (!startsAgain ||
      position.rewound === 'here' ||
      remoteTip === null ||
      (await isAncestor(repo.git, remoteTip, tip)));
  if (isKnown && unrecorded.length + patches.length === 0) return [];

  const previous = await readRef(repo, buildsRef(branch));
  const isOffLog =
    !appends &&
    position.tip !== remoteTip &&
    (unrecorded.includes(remoteTip ?? '') || position.tip !== (await loggedTip(repo, branch)));
  const { test } = run.settings;
  const record: NewRecord = {
    kind: 'build',
    previous: previous ? [previous] : [],
    run: runId,
    tip,
    // An append-only branch may have caught up with the remote first, which no undo takes back.
    replaced: appends && !startsAgain ? base.commit : position.tip,
    published: isOffLog || rewinds ? (remoteTip ?? undefined) : undefined,
    rewinds,
    reapplying: await sheetsWithReapply(repo, steps),
    base,
    appends,
    steps,
    results,
    resolutions: await resolutionsFingerprint(repo, build, build.rules),
    conditions: await readConditions(context),
    passed: test ? passKey(test, await treeOf(repo, tip)) : undefined,
    sourceResults: await sourceResultsUsed(context, build),
  };
  const to = await writeRecord(repo, branch, record, [
    tip,
    ...replaced,
    ...patches,
    ...unreached(build),
  ]);
  return [{ ref: buildsRef(branch), from: previous, to }];
}

async function sheetsWithReapply(
  repo: Repository,
  steps: readonly Step[],
): Promise<Record<string, Oid> | undefined> {
  const found: [string, Oid][] = [];
  for (const name of new Set(
    steps.flatMap((step) => (isMerge(step) && optionsOf(step).reapply ? step.sheet : [])),
  )) {
    const stored = await findSheet(repo, name);
    if (stored) found.push([name, stored.commit]);
  }
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

async function sourceResultsUsed(
  context: Context,
  build: Build,
): Promise<Record<string, SourceResult> | undefined> {
  const queries = await queriesOf(context, [build.sheet]);
  if (queries.length === 0) return undefined;
  const sourceResults = (await SourceResults.open(context.repo, [build.branch])).pick(
    queries.map(({ query }) => query),
  );
  // That a fetch has failed here is nothing to other clones.
  return Object.fromEntries(
    Object.entries(sourceResults).map(([key, result]) => [
      key,
      { ...result, isOutdated: undefined },
    ]),
  );
}

/** Warns of whatever would leave the branch, or stay in it, unasked. Returns commits to keep. */
async function explainLosses(
  context: Context,
  run: Run,
  build: Build,
  { last, replaced }: { last: BuildRecord | undefined; replaced: readonly Oid[] },
): Promise<Oid[]> {
  if (build.appends && !run.settings.rewinds) return [];
  return withDryBackends(silenced(context), build, async (backends) => {
    const others = buildsBefore(run, build).flatMap((other) => other.oldTip ?? []);
    const byHand = build.appends
      ? await warnOfRewoundWork(context, backends, build, replaced)
      : await warnOfLostWork(context, backends, { build, last, replaced, others });
    return [...byHand, ...(await warnOfLostEdits(context, backends, build))];
  });
}

/** The tip does not reach what a fixup replaced, nor what was picked, left out or amended. */
function unreached(build: Build): Oid[] {
  return builtSteps(build).flatMap(({ step, result, before }) => [
    ...(step.kind === 'fixup' || step.kind === 'pause' ? [before] : []),
    ...(!isMerge(step) || result.leftOutBy || hasLanded(result)
      ? [topicOf(step)?.commit ?? []].flat()
      : []),
  ]);
}
