// The builds of one command, and every way in which that state can change:
//
//   running --stopRun--> stopped --resumeRun--> running --startPublishing--> publishing
//
// A run ends when it is published or given up; its checkpoint is then removed.
import type { Problem } from '../problem.ts';
import { type Build, type BuiltStep, builtSteps, finishStep, nextStep } from './build.ts';
import { identityOf } from './comparison.ts';
import type { ConflictFile } from './conflict.ts';
import type { Oid, RefUpdate } from './objects.ts';
import type { Operation } from './operation.ts';
import { isInTheWay, type Replay, type StepResult, wentIn } from './result.ts';
import type { Settings } from './settings.ts';

export interface Run {
  readonly action: 'rebuild' | 'apply' | 'undo';
  /** The branch that messages name. */
  readonly branch: string;
  readonly settings: Settings;
  /** Where the user started. */
  readonly origin: Head;
  readonly builds: readonly Build[];
  /** What has changed during a stop, so that the run must be planned again. */
  readonly outdated?: 'sheets' | 'resolutions';
  /** The steps whose conflicts were resolved before it was planned again. Their replays need no second look. */
  readonly resolvedSteps?: readonly string[];
  /** The change to a sheet that the run is for. It is stored when the branches move, and until then is a preview. */
  readonly pending?: readonly RefUpdate[];
  readonly phase: Readonly<{ kind: 'running' }> | Stop | Publication;
}

/** Where HEAD is: on a branch, which may be unborn, or detached. */
export type Head = Readonly<{ branch: string | null; commit: Oid | null }>;

export interface Stop {
  readonly kind: 'stopped';
  readonly reason: 'conflict' | 'refused' | 'blocked' | 'pause' | 'error';
  readonly operation?: Operation;
  readonly result: StepResult;
  /** The files as we left them, to tell the user's edits from ours. */
  readonly snapshot?: Oid;
  /** The same with markers in every conflicted file. */
  readonly marked?: Oid;
  readonly files?: readonly ConflictFile[];
  /** The fixups of this step's earlier stop, which what is done at this one replaces. */
  readonly outdatedFixups?: readonly Oid[];
}

export interface Publication {
  readonly kind: 'publishing';
  readonly updates: readonly RefUpdate[];
  readonly reason: string;
  /** Where HEAD ends up. */
  readonly head: Head;
}

export interface RunReport {
  /** `not-built` is a failure, or a stop that cannot be continued. */
  readonly outcome: 'built' | 'unchanged' | 'stopped' | 'not-built' | 'dry-run';
  readonly run: Run;
  readonly failure?: Problem;
  readonly firstUses?: readonly FirstUse[];
}

/** A resolution with lines of its own, which the build of this sheet is the first to replay. */
export type FirstUse = Replay & Readonly<{ sheet: string; topic: string }>;

/** Whether HEAD goes back to the origin at the end: after a family, and where the work tree holds the workspace file. */
export function restoresHead({ action, settings }: Run): boolean {
  return (
    action === 'rebuild' && (settings.family !== undefined || settings.workspace?.folder === '.')
  );
}

export function startRun(start: Omit<Run, 'phase'>): Run {
  return { ...start, phase: { kind: 'running' } };
}

/** Replaces the build of the same branch. */
export function advanceRun(run: Run, build: Build): Run {
  return {
    ...run,
    builds: run.builds.map((each) => (each.branch === build.branch ? build : each)),
  };
}

export function stopRun(run: Run, stop: Stop): Run {
  if (run.phase.kind !== 'running') throw new Error(`a run that is ${run.phase.kind} cannot stop`);
  return { ...run, phase: stop };
}

/** The run is still at the same stop, of which more is known now. */
export function reviseStop(run: Run, stop: Stop): Run {
  return stopRun(resumeRun(run), stop);
}

export function resumeRun(run: Run): Run {
  return run.phase.kind === 'stopped' ? { ...run, phase: { kind: 'running' } } : run;
}

export function startPublishing(run: Run, publication: Omit<Publication, 'kind'>): Run {
  if (currentBuild(run)) throw new Error('a run with steps left cannot be published');
  return { ...run, phase: { kind: 'publishing', ...publication } };
}

export function outdateRun(run: Run, what: 'sheets' | 'resolutions'): Run {
  return { ...run, outdated: run.outdated === 'resolutions' ? run.outdated : what };
}

/** Takes builds that were planned from the sheets as they are now. */
export function replanRun(run: Run, builds: readonly Build[]): Run {
  const resolved = run.builds.flatMap((build) =>
    builtSteps(build).flatMap(({ step, result }) =>
      result.stopped && result.conflicts && wentIn(result) ? identityOf(step) : [],
    ),
  );
  return {
    ...run,
    builds,
    outdated: undefined,
    resolvedSteps: [...new Set([...(run.resolvedSteps ?? []), ...resolved])],
  };
}

/** Only these may change at a stop. */
export function overrideSettings(
  run: Run,
  given: Partial<Pick<Settings, 'autocontinue' | 'verify'>>,
): Run {
  const { autocontinue = run.settings.autocontinue, verify = run.settings.verify } = given;
  return { ...run, settings: { ...run.settings, autocontinue, verify } };
}

export function stopOf({ phase }: Run): Stop | undefined {
  return phase.kind === 'stopped' ? phase : undefined;
}

/** The first build with steps left. */
export function currentBuild(run: Run): Build | undefined {
  return run.builds.find(nextStep);
}

export function buildsBefore({ builds }: Run, { branch }: Build): Build[] {
  return builds.slice(
    0,
    builds.findIndex((build) => build.branch === branch),
  );
}

/** The steps that have run, and the one that the run is stuck at. */
export function stepsSoFar(run: Run, build: Build): readonly BuiltStep[] {
  const stop = stopOf(run);
  const isStuck = stop && stop.reason !== 'pause' && build === currentBuild(run);
  return builtSteps(isStuck ? finishStep(build, stop.result) : build);
}

export function isPublished({ outcome }: RunReport): boolean {
  return outcome === 'built' || outcome === 'unchanged';
}

/** The steps at which a rebuild would stop, in a dry run's build. */
export function foreseenStops(build: Build): BuiltStep[] {
  return builtSteps(build).filter(
    ({ step, result }) => isInTheWay(result) || step.kind === 'pause',
  );
}

/** How a run ended or, for a dry run, would end. */
export function verdictOf({ outcome, run }: RunReport): 'done' | 'stopped' | 'incomplete' {
  if (outcome === 'stopped' || outcome === 'not-built') return 'stopped';
  if (outcome === 'dry-run' && run.builds.some((build) => foreseenStops(build).length > 0)) {
    return 'stopped';
  }
  const results = run.builds.flatMap((build) => build.results);
  return results.some(({ leftOutBy }) => leftOutBy === 'policy') ? 'incomplete' : 'done';
}
