// The ref updates that publish finished builds: each one's branch and its record.
import { randomUUID } from 'node:crypto';
import { type Context, silenced } from '../../context.ts';
import { branchRef, readRef } from '../../git/refs.ts';
import { type Build, builtSteps, tipOf } from '../../model/build.ts';
import { isRecordedBy } from '../../model/comparison.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { BuildRecord, NewRecord } from '../../model/record.ts';
import { buildsBefore, type Publication, restoresHead, type Run } from '../../model/run.ts';
import type { SourceResult } from '../../model/source.ts';
import { isMerge, topicOf } from '../../model/step.ts';
import { buildsRef, isInLog, writeRecord } from '../../store/builds.ts';
import { loggedTip, positionOf } from '../../store/position.ts';
import { SourceResults } from '../../store/source-results.ts';
import { withDryBackends } from '../backends/backends.ts';
import { originNow } from '../checkout/head.ts';
import { warnOfStrayFixups } from '../fixups/stray-fixups.ts';
import { warnOfUnappliedFixups } from '../fixups/unapplied.ts';
import { queriesOf } from '../plan/fetched-topics.ts';
import { readConditions, resolutionsFingerprint } from '../reuse/fingerprints.ts';
import { warnOfCarriedTopics } from './carried-topics.ts';
import { warnOfLostWork } from './lost-work.ts';

export async function planPublication(
  context: Context,
  run: Run,
): Promise<Omit<Publication, 'kind'>> {
  const runId = randomUUID();
  const updates: RefUpdate[] = [];
  for (const build of run.builds) {
    updates.push({ ref: branchRef(build.branch), from: build.oldTip, to: tipOf(build) });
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
  const position = await positionOf(repo, branch, oldTip, remoteTip);
  const { last } = position;
  // The remote's tip is kept too, since a push may overwrite it.
  const olds = [...new Set([oldTip, appends ? null : remoteTip])].filter((id) => id !== null);
  const unrecorded: Oid[] = [];
  for (const id of olds.filter((each) => each !== tip && each !== last?.tip)) {
    if (!(await isInLog(repo, branch, id))) unrecorded.push(id);
  }
  const replaced = [...new Set([oldTip, position.tip, ...unrecorded])].filter((id) => id !== null);
  const patches = await explainLosses(context, run, build, { last, replaced });
  if (last && isRecordedBy(build, last) && unrecorded.length + patches.length === 0) return [];

  const previous = await readRef(repo, buildsRef(branch));
  const isOffLog =
    !appends &&
    position.tip !== remoteTip &&
    (unrecorded.includes(remoteTip ?? '') || position.tip !== (await loggedTip(repo, branch)));
  const record: NewRecord = {
    kind: 'build',
    previous: previous ? [previous] : [],
    run: runId,
    tip,
    // An append-only branch may have caught up with the remote first, which no undo takes back.
    replaced: appends ? base.commit : position.tip,
    published: isOffLog ? (remoteTip ?? undefined) : undefined,
    base,
    appends,
    steps,
    results,
    resolutions: await resolutionsFingerprint(repo, build, build.rules),
    conditions: await readConditions(context),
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
  if (build.appends) return [];
  if (last) await warnOfCarriedTopics(context, build, last);

  return withDryBackends(silenced(context), build, (backends) => {
    const others = buildsBefore(run, build).flatMap((other) => other.oldTip ?? []);
    return warnOfLostWork(context, backends, { build, last, replaced, others });
  });
}

/** The tip does not reach what a fixup replaced, nor what was picked, left out or amended. */
function unreached(build: Build): Oid[] {
  return builtSteps(build).flatMap(({ step, result, before }) => [
    ...(step.kind === 'fixup' || step.kind === 'pause' ? [before] : []),
    ...(!isMerge(step) || result.leftOutBy || (result.outcome === 'contained' && result.reason)
      ? [topicOf(step)?.commit ?? []].flat()
      : []),
  ]);
}
