// The ref updates that publish a finished build: its branch and its record.
import { branchRef, readRef, type RefUpdate } from '../../git/refs.ts';
import {
  buildsRef,
  lastBuild,
  writeRecord,
  type BuildRecord,
  type NewRecord,
} from '../../store/builds.ts';
import { tipOf, type Build, type Run } from '../../store/checkpoint.ts';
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
  const { branch, oldTip, base, appends, steps, results } = build;
  const tip = tipOf(build);
  const move = { ref: branchRef(branch), from: oldTip, to: tip };
  if (run.action === 'apply') return [move];
  const last = await lastBuild(repo, branch);
  const warning = oldTip && !appends ? await handMadeWarning(repo, build, last, oldTip) : undefined;
  if (warning) listener.warn(warning);
  if (tip === oldTip && last?.tip === tip && summary(last) === summary(build)) return [move];

  const previous = await readRef(repo, buildsRef(branch));
  const record: NewRecord = {
    version: formatVersion,
    kind: 'build',
    time: Math.floor(Date.now() / 1000),
    previous: previous ? [previous] : [],
    tip,
    replaced: oldTip,
    base,
    appends,
    steps,
    results,
    resolutions: resolutionsFingerprint(repo),
  };
  // The tip does not reach what a fixup replaced, nor what was picked or left out.
  const unreached = steps.flatMap((step, index) => [
    step.instruction === 'fixup' ? tipOf(build, index) : [],
    step.instruction !== 'merge' || results[index]?.leftOutBy ? (step.commit ?? []) : [],
  ]);
  const to = await writeRecord(repo, branch, record, [tip, oldTip ?? [], ...unreached].flat());
  return [move, { ref: buildsRef(branch), from: previous, to }];
}

function summary({ steps, results }: Build | BuildRecord): string {
  return JSON.stringify(
    steps.map((step, index) => [stepSignature(step), step.commit, results[index]?.leftOutBy]),
  );
}
