// --conflicts. It moves no ref, and runs no command of the sheet.
import * as v from 'valibot';
import { type Context, silenced, withSettings } from '../../context.ts';
import { digest } from '../../digest.ts';
import { withStandInIdentity } from '../../git/var.ts';
import type { Build } from '../../model/build.ts';
import type { Forecast } from '../../model/forecast.ts';
import type { Oid } from '../../model/objects.ts';
import { isMerge, isMissing, labelOf, tipsOf } from '../../model/step.ts';
import { fatal } from '../../problem.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { Cache } from '../../store/cache.ts';
import { hasMergeDrivers, mergingFingerprint } from '../../store/merge-settings.ts';
import { readPosition } from '../../store/position.ts';
import { encodeLine } from '../../store/step-codec.ts';
import { graphAbove } from '../../store/walks.ts';
import { type Backends, withDryBackends } from '../backends/backends.ts';
import { Holdings } from '../landing/holdings.ts';
import { missingSteps, requireFound } from '../plan/missing.ts';
import { outlineSheet } from '../plan/outline.ts';
import { buildOf } from '../plan/plan.ts';
import { resolutionsFingerprint } from '../reuse/fingerprints.ts';
import { buildSet, proposeSet } from './clean-set.ts';
import { type Candidate, Trials } from './trials.ts';

const NamesSchema = v.pipe(v.array(v.string()), v.readonly());
const RememberedSchema = v.object({
  topics: NamesSchema,
  clashes: v.array(
    v.object({
      topics: NamesSchema,
      files: NamesSchema,
      settledBy: v.optional(v.picklist(['resolution', 'rule'])),
    }),
  ),
  clean: NamesSchema,
  rerereIds: NamesSchema,
  resolutions: v.string(),
});

export async function forecastConflicts(context: Context, sheet: Sheet): Promise<Forecast> {
  const { repo } = context;
  const build = await planOf(context, sheet);
  const { branch, base, rules } = build;
  // We cannot see that a driver's program has changed.
  const merging = hasMergeDrivers(repo) ? undefined : await mergingFingerprint(repo);
  const cache = new Cache(repo, 'forecasts', RememberedSchema, 10, merging);
  const key = digest(
    branch,
    base.commit,
    build.appends,
    [...build.steps, ...build.forbids].map(encodeLine),
  );
  const resolutionsTo = (rerereIds: readonly string[]): Promise<string> =>
    resolutionsFingerprint(repo, { results: [{ rerereIds }] }, rules);

  let found = merging ? cache.get(key) : undefined;
  if (!found || found.resolutions !== (await resolutionsTo(found.rerereIds))) {
    const made = await work(
      silenced({ ...context, repo: withStandInIdentity(repo) }),
      build,
      merging,
    );
    found = { ...made, resolutions: await resolutionsTo(made.rerereIds) };
    if (merging) cache.set(key, found);
    cache.save();
  }
  const { topics, clashes, clean } = found;
  return { branch, base: base.localRev, topics, clashes, clean };
}

async function planOf(context: Context, sheet: Sheet): Promise<Build> {
  const { repo, listener, settings } = context;
  const { name } = sheet;
  const [outline, position] = await Promise.all([
    outlineSheet(context, sheet),
    readPosition(repo, name, settings.remote),
  ]);
  await requireFound(repo, [outline.baseLine]);
  const start = outline.base?.commit ?? position.tip;
  if (!start) {
    throw fatal(
      `there is no branch '${name}' to add to`,
      "create it, or start its sheet with 'base <rev>'",
    );
  }
  for (const problem of await missingSteps(repo, outline.steps)) {
    listener.warn(problem);
  }
  const forbids = outline.forbids.filter((line) => !isMissing(line));
  return buildOf({ ...outline, forbids }, { branch: name, sheet: name, position, start });
}

async function work(
  context: Context,
  build: Build,
  merging: string | undefined,
): Promise<Omit<v.InferOutput<typeof RememberedSchema>, 'resolutions'>> {
  const candidates = await candidatesIn(context, build);
  const inLane = <T>(task: (backends: Backends) => Promise<T>): Promise<T> =>
    withDryBackends(withSettings(context, { checkout: false, fresh: true }), build, task);
  return inLane((first) =>
    inLane(async (second) => {
      const trials = new Trials(context, [first, second], build, merging);
      const proposed = proposeSet(await trials.run(candidates), trials.clashes);
      const { clean, rerereIds } = await buildSet(first, build, proposed);
      return {
        topics: candidates.map(({ name }) => name),
        clashes: trials.clashes,
        clean,
        rerereIds: [...new Set([...trials.rerereIds, ...rerereIds])],
      };
    }),
  );
}

async function candidatesIn(
  context: Context,
  { base, steps, appends }: Build,
): Promise<Candidate[]> {
  const { repo } = context;
  const merges = [...new Map(steps.filter(isMerge).map((step) => [labelOf(step), step]))];
  const tips = tipsOf(steps);
  const holdings = new Holdings(context, base.commit, steps, appends);
  const open: (Omit<Candidate, 'builtOn' | 'roots'> & { tip: Oid })[] = [];
  for (const [name, step] of merges) {
    const tip = step.topic.commit;
    const landing = tip && (await holdings.of(step.topic));
    if (landing && !landing.by) open.push({ name, step, tip, landed: landing.landed });
  }
  const graph = await graphAbove(repo, tips, base.commit);
  const roots = [...Array(graph.size).keys()].filter((place) =>
    graph.parentsAt(place).every((parent) => parent < 0),
  );
  return open.map(({ tip, ...topic }) => {
    const own = graph.reach([tip]);
    return {
      ...topic,
      builtOn: open
        .filter((other) => other.name !== topic.name && own.has(other.tip))
        .map(({ name }) => name),
      roots: new Set(roots.filter((place) => own.placeSet.has(place))),
    };
  });
}
