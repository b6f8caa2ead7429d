// Plans a stopped run again, from the sheets as they are now. The steps that have run stay, down to
// the first that would now be another.
import { type Context, silenced } from '../../context.ts';
import { type Build, nextStep, rebindTopics, type Setback, tipOf } from '../../model/build.ts';
import { identityOf, isSameStep } from '../../model/comparison.ts';
import { isInPrelude } from '../../model/group.ts';
import { digestOfRules } from '../../model/rule.ts';
import type { Run } from '../../model/run.ts';
import {
  isDerived,
  isPinned,
  isTopicStep,
  stemsFrom,
  type Step,
  topicOf,
} from '../../model/step.ts';
import { withDryBackends } from '../backends/backends.ts';
import { placeFixups } from '../fixups/placement.ts';
import { planBuild } from '../plan/plan.ts';
import { loadSheet } from '../plan/read-sheet.ts';
import { bindToNewTips } from './bind.ts';

/** With `today`, topics are taken as they are now; otherwise those that the run had stay as it had them. */
export async function replanBuilds(
  context: Context,
  run: Run,
  { today }: { today: boolean },
): Promise<Build[]> {
  const builds: Build[] = [];
  let isIntact = true;
  for (const old of run.builds) {
    const planned = await planAgain(context, run, old, today);
    const bound = isIntact ? await bindToNewTips(context, run, planned) : planned;
    const placed = await withDryBackends(context, old, (backends) =>
      isIntact ? placeFixups(silenced(context), backends, bound) : Promise.resolve(bound),
    );
    const build = withSkips(
      isIntact ? withProgress(placed, old, run.outdated === 'resolutions') : placed,
      old,
    );
    isIntact &&= !nextStep(build) && tipOf(build) === tipOf(old);
    builds.push(build);
  }
  return builds;
}

async function planAgain(
  context: Context,
  { action, settings, builds }: Run,
  old: Build,
  today: boolean,
): Promise<Build> {
  const own = old.steps.filter((step) => !isDerived(step));
  const refreshed = (steps: readonly Step[]): Step[] =>
    own.map(
      (step) =>
        (today &&
          isTopicStep(step) &&
          steps.find((each) => identityOf(each) === identityOf(step))) ||
        step,
    );
  const planned = await planBuild(context, await loadSheet(context, old.sheet), {
    onto: action === 'apply' ? old.branch : undefined,
    after: builds.slice(0, builds.indexOf(old)).map(({ branch }) => branch),
    only: settings.isPartial ? refreshed : undefined,
  });
  // Whoever moves the branch meanwhile must still be noticed at the end.
  const build = {
    ...planned,
    oldTip: old.oldTip,
    base: planned.appends && old.appends ? old.base : planned.base,
  };
  if (today) return build;
  const topics = [
    old.base,
    ...own.flatMap((step) => (isPinned(step) ? [] : (topicOf(step) ?? []))),
  ];
  return rebindTopics(
    build,
    new Map(topics.flatMap(({ rev, commit }) => (commit ? [[rev, commit]] : []))),
  );
}

/** `planned` with the results of `old` that still hold. */
function withProgress(planned: Build, old: Build, redoesConflicts: boolean): Build {
  const groundOf = ({ base, appends, forbids }: Build): string =>
    [base.commit, appends, ...new Set(forbids.map(({ topic }) => topic.rev))].join();
  if (groundOf(planned) !== groundOf(old)) return planned;
  const steps: Step[] = [];
  const left = [...planned.steps];
  // A step that the build derived stands or falls with the one that it came from.
  let kept = { steps: 0, left: [...left] };
  const upTo = (count: number, rest: readonly Step[]): Build => ({
    ...planned,
    steps: [...steps.slice(0, count), ...rest],
    results: old.results.slice(0, count),
  });
  for (const [index, step] of old.steps.entries()) {
    const result = old.results[index];
    const startsUnit =
      !['series', 'carried'].includes(step.origin) && !isInPrelude(old.steps, index - 1);
    if (startsUnit) kept = { steps: index, left: [...left] };
    if (startsUnit && !result) return upTo(index, left);
    const now = isDerived(step) ? step : left.shift();
    const isRuledAnew = result?.rules && digestOfRules(planned.rules) !== digestOfRules(old.rules);
    if (!now || !isSameStep(now, step) || (redoesConflicts && result?.conflicts) || isRuledAnew) {
      return upTo(kept.steps, kept.left);
    }
    steps.push(now);
  }
  return upTo(steps.length, left);
}

/** What the user has skipped stays out, unless it has changed. */
function withSkips(start: Build, old: Build): Build {
  const skipped = [
    ...old.steps
      .filter((_, index) => old.results[index]?.leftOutBy === 'user')
      .map(({ key }) => key),
    ...Object.keys(old.setbacks).filter((key) => old.setbacks[key]?.reason.kind === 'skipped'),
  ];
  const left = start.steps.slice(start.results.length);
  const oldKeys = new Set(old.steps.map(({ key }) => key));
  const setbacks = skipped.flatMap((key): [string, Setback][] => {
    // What a build derives, such as a patch, is not in the plan yet. It goes by its parent.
    const step = old.steps.findLast(
      (each) => !isDerived(each) && (each.key === key || stemsFrom({ key }, each)),
    );
    const same = start.steps.filter(
      (each) => step && topicOf(each)?.commit === topicOf(step)?.commit,
    );
    // A new line or pattern may bring the same again, and may even take over the key.
    const hasKey = same.some((each) => each.key === step?.key);
    return same
      .filter((each) => left.includes(each) && step && identityOf(each) === identityOf(step))
      .filter((each) => each.key === step?.key || !hasKey || !oldKeys.has(each.key))
      .map((each) => [each.key + key.slice(step?.key.length), { reason: { kind: 'skipped' } }]);
  });
  return { ...start, setbacks: { ...start.setbacks, ...Object.fromEntries(setbacks) } };
}
