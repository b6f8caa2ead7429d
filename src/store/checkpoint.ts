// The state of a run in progress: one versioned JSON file per work tree, replaced atomically.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { isBranchName } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { quote } from '../wording.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import {
  ConflictFileSchema,
  OperationSchema,
  ResultSchema,
  StepSchema,
  type StepResult,
} from './step.ts';
import { formatVersion, OidSchema, parseStored } from './versioned-json.ts';

const BranchSchema = v.pipe(v.string(), v.check(isBranchName));

export const failurePolicies = ['stop', 'skip', 'hold'] as const;

const SettingsSchema = v.object({
  autocontinue: v.boolean(),
  verify: v.boolean(),
  prefix: v.string(),
  /** Whether HEAD, the index and the files are ours to change. */
  checkout: v.boolean(),
  dryRun: v.boolean(),
  fresh: v.boolean(),
  onFailure: v.picklist(failurePolicies),
  test: v.optional(v.string()),
  remote: v.string(),
  /** Whether the run began with a fetch, and whether it ends with a push. */
  fetch: v.boolean(),
  push: v.boolean(),
});

/** Why --on-failure leaves a step out or, with `held`, puts an older commit in its place. */
const SetbackSchema = v.object({
  ...v.pick(ResultSchema, ['conflicts', 'conflictsWith', 'held']).entries,
  reason: v.string(),
});

/** One branch being built. The results are those of its first steps. */
const BuildSchema = v.object({
  branch: BranchSchema,
  sheet: BranchSchema,
  /** The branch before the run. */
  oldTip: v.nullable(OidSchema),
  /** The remote's branch, as last fetched. */
  remoteTip: v.nullable(OidSchema),
  base: v.object({ rev: v.string(), commit: OidSchema }),
  /** Whether the steps go on top of the branch itself. */
  appends: v.boolean(),
  forbids: v.array(StepSchema),
  steps: v.array(StepSchema),
  results: v.array(ResultSchema),
  setbacks: v.record(v.string(), SetbackSchema),
});

const StopSchema = v.object({
  kind: v.literal('stopped'),
  reason: v.picklist(['conflict', 'refused', 'barred', 'pause', 'error']),
  operation: v.optional(OperationSchema),
  result: ResultSchema,
  /** The files as we left them, to tell the user's edits from ours. */
  snapshot: v.optional(OidSchema),
  files: v.optional(v.array(ConflictFileSchema)),
});

/** Where HEAD is: on a branch, which may be unborn, or detached. */
const HeadSchema = v.object({ branch: v.nullable(v.string()), commit: v.nullable(OidSchema) });

const PublicationSchema = v.object({
  kind: v.literal('publishing'),
  updates: v.array(
    v.object({ ref: v.string(), from: v.nullable(OidSchema), to: v.nullable(OidSchema) }),
  ),
  reason: v.string(),
  /** Where HEAD ends up. */
  head: HeadSchema,
});

const RunSchema = v.object({
  version: v.literal(formatVersion),
  action: v.picklist(['rebuild', 'apply', 'undo']),
  /** The branch that messages name. */
  branch: BranchSchema,
  /** Whether HEAD goes back to the origin at the end, instead of to that branch. */
  returns: v.boolean(),
  settings: SettingsSchema,
  /** Where the user started. */
  origin: HeadSchema,
  builds: v.array(BuildSchema),
  phase: v.variant('kind', [
    v.object({ kind: v.literal('running') }),
    StopSchema,
    PublicationSchema,
  ]),
});

export type Settings = v.InferOutput<typeof SettingsSchema>;
export type Build = v.InferOutput<typeof BuildSchema>;
export type Setback = v.InferOutput<typeof SetbackSchema>;
export type Stop = v.InferOutput<typeof StopSchema>;
export type Head = v.InferOutput<typeof HeadSchema>;
export type Publication = v.InferOutput<typeof PublicationSchema>;
export type Run = v.InferOutput<typeof RunSchema>;

export function hasCheckpoint(repo: Repository): boolean {
  return existsSync(checkpointPath(repo));
}

export function loadCheckpoint(repo: Repository): Run | undefined {
  const path = checkpointPath(repo);
  const bytes = readIfPresent(path);
  const hint = `no branch was lost: remove ${quote(path)}, check out your branch and rebuild`;
  return bytes && parseStored(RunSchema, bytes, 'the checkpoint of the stopped rebuild', hint);
}

export function saveCheckpoint(repo: Repository, run: Run): void {
  replaceFile(repo, checkpointPath(repo), `${JSON.stringify(run)}\n`);
}

export function removeCheckpoint(repo: Repository): void {
  rmSync(checkpointPath(repo), { force: true });
}

/** The tip after the first `steps` steps. */
export function tipOf(
  build: Pick<Build, 'base' | 'results'>,
  steps = build.results.length,
): string {
  return build.results[steps - 1]?.tip ?? build.base.commit;
}

/** The first build with steps left. */
export function currentBuild(run: Run): Build | undefined {
  return run.builds.find((build) => build.results.length < build.steps.length);
}

export function buildsBefore(run: Run, build: Build): Build[] {
  return run.builds.slice(0, run.builds.indexOf(build));
}

/** The results, and that of the step which the run is stuck at. */
export function resultsSoFar(run: Run, build: Build): StepResult[] {
  const { phase } = run;
  const isStuck =
    phase.kind === 'stopped' && phase.reason !== 'pause' && build === currentBuild(run);
  return isStuck ? [...build.results, phase.result] : build.results;
}

function checkpointPath(repo: Repository): string {
  return join(repo.stateDir, 'checkpoint.json');
}
