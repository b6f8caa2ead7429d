// The ref updates that publish a finished build: its branch and its record.
import { isAncestor } from '../../git/merge-base.ts';
import type { Oid } from '../../git/objects.ts';
import { branchRef, readRef, type RefUpdate } from '../../git/refs.ts';
import {
  buildsRef,
  lastBuild,
  now,
  writeRecord,
  type BuildRecord,
  type NewRecord,
} from '../../store/builds.ts';
import { buildsBefore, tipOf, type Build, type Run } from '../../store/checkpoint.ts';
import { stepSignature } from '../../store/step.ts';
import { formatVersion } from '../../store/versioned-json.ts';
import type { Context } from '../core/listener.ts';
import { resolutionsFingerprint } from './fingerprints.ts';
import { handMadeWarning } from './hand-made.ts';

export async function updatesFor(
  { repo, listener }: Context,
  run: Run,
  build: Build,
): Promise<RefUpdate[]> {
  const { branch, oldTip, remoteTip, base, appends, steps, results } = build;
  const tip = tipOf(build);
  const move = { ref: branchRef(branch), from: oldTip, to: tip };
  if (run.action === 'apply') return [move];
  const last = await lastBuild(repo, branch);
  const previous = await readRef(repo, buildsRef(branch));
  const isRecorded = async (id: Oid): Promise<boolean> =>
    id === tip ||
    id === last?.tip ||
    (previous !== null && (await isAncestor(repo.git, id, previous)));
  const others = buildsBefore(run, build).flatMap((other) => other.oldTip ?? []);
  // The remote's tip is kept too, since a push may overwrite it.
  const theirs =
    appends || remoteTip === null || remoteTip === oldTip || (await isRecorded(remoteTip))
      ? []
      : [remoteTip];
  for (const replaced of appends ? [] : [oldTip ?? [], theirs].flat()) {
    const warning = await handMadeWarning(repo, build, last, replaced, others);
    if (warning) listener.warn(warning);
  }
  const isAsLast = last?.tip === tip && summary(last) === summary(build);
  if (isAsLast && theirs.length === 0 && (await isRecorded(oldTip ?? tip))) return [move];

  const record: NewRecord = {
    version: formatVersion,
    kind: 'build',
    time: now(),
    previous: previous ? [previous] : [],
    tip,
    replaced: oldTip ?? remoteTip,
    base,
    appends,
    steps,
    results,
    resolutions: await resolutionsFingerprint(repo),
  };
  // The tip does not reach what a fixup replaced, nor what was picked or left out.
  const unreached = steps.flatMap((step, index) => [
    step.instruction === 'fixup' ? tipOf(build, index) : [],
    step.instruction !== 'merge' || results[index]?.leftOutBy ? (step.commit ?? []) : [],
  ]);
  const to = await writeRecord(
    repo,
    branch,
    record,
    [tip, record.replaced ?? [], theirs, ...unreached].flat(),
  );
  return [move, { ref: buildsRef(branch), from: previous, to }];
}

function summary({ steps, results }: Build | BuildRecord): string {
  return JSON.stringify(
    steps.map((step, index) => [
      stepSignature(step),
      step.commit,
      results[index]?.leftOutBy,
      results[index]?.held?.commit,
    ]),
  );
}
