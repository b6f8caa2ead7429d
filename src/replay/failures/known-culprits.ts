// The steps that failed the test in the last build. A test may take an hour, so they are tried first.
import type { Context } from '../../context.ts';
import { type Build, builtSteps, setbackOf } from '../../model/build.ts';
import { isSameStep } from '../../model/comparison.ts';
import type { TestFailure } from '../../model/reason.ts';
import type { BuildRecord } from '../../model/record.ts';
import { lastBuild } from '../../store/builds.ts';

export interface KnownCulprits {
  /** By the index of the step. */
  failures: Map<number, TestFailure>;
  /** Whether one of them, or a step after one, is new or has changed, and so may have mended it. */
  mayBeMended: boolean;
  /** Whether a step of the last build has left the sheet. */
  hasLostStep: boolean;
}

/** The last build, if what the test said of it counts. */
export async function lastTested(
  { repo, settings }: Context,
  branch: string,
): Promise<BuildRecord | undefined> {
  // A workspace must give the same in a new folder, which has no builds.
  const forgets = settings.fresh || settings.workspace || settings.onFailure === 'stop';
  return forgets ? undefined : lastBuild(repo, branch);
}

export async function knownCulprits(context: Context, build: Build): Promise<KnownCulprits> {
  const last = await lastTested(context, build.branch);
  const before = new Map((last ? builtSteps(last) : []).map((old) => [old.step.key, old]));
  const known: KnownCulprits = { failures: new Map(), mayBeMended: false, hasLostStep: false };
  for (const { step, index, result } of builtSteps(build)) {
    const old = before.get(step.key);
    const reason = old?.result.reason;
    const isTriedAgain = !setbackOf(build, step) || (result.held && reason?.olderFailsToo);
    if (reason?.kind === 'test' && isTriedAgain) known.failures.set(index, reason);
    const isAsBefore =
      old &&
      isSameStep(step, old.step) &&
      (reason?.kind === 'test' || old.result.leftOutBy === result.leftOutBy);
    if (known.failures.size > 0 && !isAsBefore) known.mayBeMended = true;
  }
  const keys = new Set(build.steps.map(({ key }) => key));
  known.hasLostStep = [...before.keys()].some((key) => !keys.has(key));
  return known;
}
