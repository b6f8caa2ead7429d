// The run in progress: one versioned JSON file per work tree, replaced atomically.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { isBranchName } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { restoresHead, type Run } from '../model/run.ts';
import { failurePolicies } from '../model/settings.ts';
import { quote } from '../wording.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { encodeReason, ResultSchema, SetbackSchema } from './result-codec.ts';
import { RuleSchema } from './rule-schema.ts';
import {
  BaseSchema,
  decodeBase,
  decodeForbid,
  decodeStep,
  encodeBase,
  encodeLine,
  ForbidSchema,
  StepSchema,
} from './step-codec.ts';
import { StopSchema } from './stop-schema.ts';
import { upgradeSetbacks, upgradeSteps, withFormerKeys } from './upgrade/steps.ts';
import { formatVersion, OidSchema, parseStored } from './versioned-json.ts';

const BranchSchema = v.pipe(v.string(), v.check(isBranchName));

const SettingsSchema = v.object({
  autocontinue: v.boolean(),
  verify: v.boolean(),
  prefix: v.string(),
  checkout: v.boolean(),
  dryRun: v.boolean(),
  fresh: v.boolean(),
  onFailure: v.picklist(failurePolicies),
  test: v.optional(v.string()),
  remote: v.string(),
  family: v.optional(v.picklist(['every', 'linked'])),
  fetch: v.boolean(),
  push: v.boolean(),
  comment: v.optional(v.boolean()),
  propose: v.optional(v.boolean()),
  unreachable: v.optional(v.array(v.string())),
  outputs: v.optional(
    v.object({
      name: v.optional(BranchSchema),
      export: v.array(v.string()),
      linearize: v.array(BranchSchema),
    }),
  ),
  atLeast: v.optional(v.string()),
  rewinds: v.optional(v.boolean()),
  graduates: v.optional(v.array(v.string())),
  isPartial: v.optional(v.boolean()),
  workspace: v.optional(
    v.object({
      file: v.string(),
      folder: v.string(),
      sheet: v.string(),
      pushTo: v.optional(v.string()),
      last: v.optional(
        v.object({ time: v.number(), versions: v.array(v.tuple([v.string(), OidSchema])) }),
      ),
      found: v.optional(v.string()),
      mayRegain: v.optional(v.boolean()),
      isLocked: v.optional(v.boolean()),
      revs: v.optional(v.array(v.tuple([v.string(), v.nullable(OidSchema)]))),
    }),
  ),
});

const BuildSchema = v.object({
  branch: BranchSchema,
  sheet: BranchSchema,
  oldTip: v.nullable(OidSchema),
  remoteTip: v.nullable(OidSchema),
  base: BaseSchema,
  appends: v.boolean(),
  forbids: v.array(ForbidSchema),
  rules: v.optional(v.array(RuleSchema), []),
  steps: v.array(StepSchema),
  results: v.array(ResultSchema),
  setbacks: v.record(v.string(), SetbackSchema),
});

const HeadSchema = v.object({ branch: v.nullable(v.string()), commit: v.nullable(OidSchema) });

const UpdatesSchema = v.array(
  v.object({ ref: v.string(), from: v.nullable(OidSchema), to: v.nullable(OidSchema) }),
);

const PublicationSchema = v.object({
  kind: v.literal('publishing'),
  updates: UpdatesSchema,
  reason: v.string(),
  head: HeadSchema,
});

const RunSchema = v.object({
  version: v.literal(formatVersion),
  action: v.picklist(['rebuild', 'apply', 'undo']),
  branch: BranchSchema,
  returns: v.boolean(),
  settings: SettingsSchema,
  origin: HeadSchema,
  builds: v.array(BuildSchema),
  outdated: v.optional(v.picklist(['sheets', 'answers'])),
  answered: v.optional(v.array(v.string())),
  pending: v.optional(UpdatesSchema),
  phase: v.variant('kind', [
    v.object({ kind: v.literal('running') }),
    StopSchema,
    PublicationSchema,
  ]),
});

export function hasCheckpoint(repo: Repository): boolean {
  return existsSync(checkpointPath(repo));
}

export function loadCheckpoint(repo: Repository): Run | undefined {
  const path = checkpointPath(repo);
  const bytes = readIfPresent(path);
  if (!bytes) return undefined;
  const hint = `no branch was lost: remove ${quote(path)}, check out your branch and rebuild`;
  const stored = parseStored(RunSchema, bytes, 'the checkpoint of the stopped rebuild', hint);
  const { settings, outdated, answered } = stored;
  const builds = stored.builds.map((build) => {
    const steps = upgradeSteps(build.steps, settings.prefix).map(decodeStep);
    return {
      ...build,
      base: decodeBase(build.base, build.appends ? '' : settings.prefix),
      forbids: upgradeSteps(build.forbids, settings.prefix).map(decodeForbid),
      steps,
      setbacks: upgradeSetbacks(build.setbacks, steps),
    };
  });
  return {
    ...stored,
    // Release 1.0 noted of a family only that HEAD returns.
    settings: { family: stored.returns ? 'every' : undefined, ...settings },
    builds,
    outdated: outdated === 'answers' ? 'resolutions' : outdated,
    resolvedSteps: answered,
  };
}

export function saveCheckpoint(repo: Repository, { resolvedSteps, ...run }: Run): void {
  const builds = run.builds.map((build) => ({
    ...build,
    base: encodeBase(build.base),
    forbids: build.forbids.map(encodeLine),
    steps: build.steps.map(encodeLine),
    results: build.results.map(encodeReason),
    setbacks: Object.fromEntries(
      Object.entries(withFormerKeys(build.setbacks, build.steps)).map(([key, setback]) => [
        key,
        encodeReason(setback),
      ]),
    ),
  }));
  const phase =
    run.phase.kind === 'stopped'
      ? { ...run.phase, result: encodeReason(run.phase.result) }
      : run.phase;
  const stored = {
    version: formatVersion,
    ...run,
    returns: restoresHead(run),
    outdated: run.outdated === 'resolutions' ? 'answers' : run.outdated,
    answered: resolvedSteps,
    builds,
    phase,
  };
  replaceFile(repo, checkpointPath(repo), `${JSON.stringify(stored)}\n`);
}

export function removeCheckpoint(repo: Repository): void {
  rmSync(checkpointPath(repo), { force: true });
}

function checkpointPath(repo: Repository): string {
  return join(repo.stateDir, 'checkpoint.json');
}
