// --forget: takes back what was done at a step's stops: its resolutions, here and in rerere, and the
// fixups that were made with them.
import { type Context, silenced, withSettings } from '../context.ts';
import type { Repository } from '../git/repository.ts';
import { type Build, nextStep } from '../model/build.ts';
import { identityOf } from '../model/comparison.ts';
import { groupAt } from '../model/group.ts';
import type { Oid } from '../model/objects.ts';
import type { Notice } from '../model/report.ts';
import { describeStep, isTopicStep, nameOf, pairOf, stemsFrom, type Step } from '../model/step.ts';
import { isNamed } from '../model/topic.ts';
import { advice } from '../problem.ts';
import { withDryBackends } from '../replay/backends/backends.ts';
import { rehearse } from '../replay/engine/rehearsal.ts';
import { fixupName } from '../replay/instructions/recorded-fixups.ts';
import { planBuild } from '../replay/plan/plan.ts';
import { loadSheet } from '../replay/plan/read-sheet.ts';
import { Recorder } from '../replay/resolve/recorder.ts';
import type { MetConflict } from '../replay/stops/keep-replays.ts';
import type { Fixups } from '../store/fixups/fixups.ts';
import { type StoredResolution, topicOfResolution } from '../store/resolution-codec.ts';
import { Resolutions } from '../store/resolutions.ts';
import { findSheet } from '../store/sheets.ts';
import { madeAtStops } from '../store/upgrade/fixups.ts';
import { shortId } from '../wording.ts';
import { type EditedSheet, editSheetOf } from './fixups/edited-sheets.ts';
import { findFixups } from './fixups/list-fixups.ts';
import { sheetsNaming } from './fixups/save-fixups.ts';
import { notInSheet } from './revs/find-topic.ts';

interface Forgetting {
  paths: Set<string>;
  /** The fixups that were made at those stops. */
  fixups: Set<Oid>;
  /** The other branches that have a resolution of their own. */
  keptBy: Set<string>;
}

export async function forget(
  context: Context,
  name: string,
  names: readonly string[],
): Promise<Notice> {
  const { repo, listener, settings } = context;
  const gone: Forgetting = { paths: new Set(), fixups: new Set(), keptBy: new Set() };
  // A branch may have taken a sheet only by --apply, or its sheet may have been deleted.
  const store = (await findSheet(repo, name)) ? undefined : await Resolutions.open(repo);
  const orphans = store ? await resolutionsOf(store, name) : [];
  if (store && orphans.length > 0) {
    const { recorded } = stepsNamed({ sheet: name, steps: [] }, orphans, names, settings.prefix);
    await forgetRecorded(store, recorded, gone);
    return { message: `Forgot those resolutions of '${name}'.`, details: [...gone.paths] };
  }
  const sheet = await loadSheet(context, name);
  const planned = await planBuild(withSettings(context, { onFailure: 'skip' }), sheet);

  const steps = await withDryBackends(
    withSettings(context, { fresh: true }),
    planned,
    async (backends) => {
      const { build, conflicts } = await rehearse(planned, backends);
      const resolver = await backends.resolver();
      const own = await resolutionsOf(resolver.stored.store, sheet.name);
      const { wanted, recorded } = stepsNamed(build, own, names, settings.prefix);

      const recorder = new Recorder(resolver);
      for (const conflict of conflicts.filter((each) => isAtOneOf(each, wanted))) {
        for (const file of conflict.files) {
          const { changed, fixups, keptBy } = await recorder.forget(
            conflict.marked ?? conflict.tree,
            file,
          );
          if (changed) gone.paths.add(file.path);
          for (const { id } of fixups) gone.fixups.add(id);
          for (const branch of keptBy) gone.keptBy.add(branch);
        }
      }
      for (const { branch = '' } of recorded) gone.keptBy.delete(branch);
      // No rebuild meets again what was merged for good, or what was resolved under --apply.
      await forgetRecorded(resolver.stored.store, recorded, gone);
      return wanted;
    },
  );

  const named = names.map((name) => `'${name}'`).join(', ');
  if (gone.paths.size === 0) {
    return { message: `The merge of ${named} uses no recorded resolution.` };
  }

  const edited = await editSheetOf(context, name);
  const dropped = await dropStopFixups(repo, edited.fixups, steps, gone.fixups);
  await edited.dropLostLines();
  await edited.save(`reintegrate: forget in ${name}`);
  await tellOfOtherFixups(context, edited, steps);
  for (const branch of gone.keptBy) {
    listener.note({
      message: `'${branch}' keeps its own resolution`,
      hints: [advice`to forget that too, run: ${{ forget: names, name: branch }}`],
    });
  }
  const ahead = planned.appends ? 'what is in the branch stays' : 'the next rebuild stops there';
  return {
    message: `Forgot the resolutions of ${named}; ${ahead}.`,
    details: [...gone.paths, ...dropped],
  };
}

async function resolutionsOf(store: Resolutions, name: string): Promise<StoredResolution[]> {
  return (await store.all()).filter(
    ({ forgotten, branch, sheet }) => !forgotten && [branch, sheet].includes(name),
  );
}

async function forgetRecorded(
  store: Resolutions,
  recorded: readonly StoredResolution[],
  gone: Forgetting,
): Promise<void> {
  for (const resolution of recorded) {
    await store.forget(resolution);
    gone.paths.add(resolution.path);
    for (const { id } of resolution.fixups ?? []) gone.fixups.add(id);
  }
  await store.save();
}

/** The steps that the names mean, and the resolutions that were recorded at steps of those names. */
function stepsNamed(
  build: Pick<Build, 'sheet' | 'steps'>,
  own: readonly StoredResolution[],
  names: readonly string[],
  prefix: string,
): { wanted: Step[]; recorded: StoredResolution[] } {
  const wanted: Step[] = [];
  const recorded: StoredResolution[] = [];
  for (const typed of names) {
    const steps = build.steps.filter((_, index) =>
      spellingsOf(build.steps, index).some((name) => isNamed(name, typed, prefix)),
    );
    const theirs = own.filter(
      (source) =>
        steps.some((each) => identityOf(each) === source.step) ||
        isNamed(topicOfResolution(source) ?? '', typed, prefix),
    );
    if (steps.length + theirs.length === 0) {
      throw notInSheet(
        build.sheet,
        typed,
        build.steps.map((step) => nameOf(step, 'rev')),
      );
    }
    wanted.push(...steps);
    recorded.push(...theirs);
  }
  return { wanted, recorded };
}

/** A patch goes by its own name, by its path, and by the name of its series. */
function spellingsOf(steps: readonly Step[], index: number): string[] {
  const step = steps[index];
  if (!step) return [];
  const own = [nameOf(step, 'id'), nameOf(step, 'rev')];
  const series =
    step.kind === 'patch'
      ? steps.filter((each) => each.kind === 'series').find((each) => stemsFrom(step, each))
      : undefined;
  if (!series) return own;
  const folders = [series.folder, nameOf(series, 'id'), nameOf(series, 'rev')];
  return [
    ...own,
    ...folders.flatMap((folder) => [folder, `${folder}/`, `${folder}/${nameOf(step)}`]),
    series.topic?.id ?? [],
  ].flat();
}

/** A fixup's conflict counts as its topic's, wherever the build has put that fixup. */
function isAtOneOf({ build }: MetConflict, wanted: readonly Step[]): boolean {
  const index = build.results.length;
  const step = nextStep(build);
  const owner = step && pairOf(step)?.owner;
  const identities = [groupAt(build.steps, index).lead, step ?? []].flat().map(identityOf);
  return wanted.some(
    (each) =>
      identities.includes(identityOf(each)) || (isTopicStep(each) && each.topic.id === owner),
  );
}

/** Returns a line for each. */
async function dropStopFixups(
  repo: Repository,
  fixups: Fixups,
  steps: readonly Step[],
  tied: ReadonlySet<Oid>,
): Promise<string[]> {
  const ofStops = steps.flatMap((step) => madeAtStops(fixups, fixupName(step)));
  const lines: string[] = [];
  for (const id of new Set([...tied, ...ofStops.map(({ commit }) => commit)])) {
    const recorded = fixups.holding(id);
    if (recorded && (await sheetsNaming(repo, recorded.ref, fixups.sheet)).length > 0) continue;
    fixups.retire(id, 'dropped');
    lines.push(`the fixup made at that stop (was ${shortId(id)})`);
  }
  return lines;
}

async function tellOfOtherFixups(
  context: Context,
  edited: EditedSheet,
  steps: readonly Step[],
): Promise<void> {
  const { listener } = context;
  for (const { topic, step } of await findFixups(silenced(context), edited.sheet, edited.fixups)) {
    if (!step || !steps.some((each) => fixupName(each) === topic)) continue;
    listener.note({
      message: `'${describeStep(step)}' still applies to '${topic}'`,
      hints: [advice`to drop it too, run: ${{ dropFixup: [topic], name: step.sheet }}`],
    });
  }
}
