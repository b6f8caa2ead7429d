import { type Context, silenced } from '../../context.ts';
import { commitChange, cutOutChange } from '../../git/partial-change.ts';
import type { Repository } from '../../git/repository.ts';
import { type Build, builtSteps, insertSteps, type Replayed } from '../../model/build.ts';
import type { StopFixup } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { wentIn } from '../../model/result.ts';
import { type FixupStep, isCarried, nameOf, pairOf, type Step, topicOf } from '../../model/step.ts';
import { firstArgument, type Sheet } from '../../sheet/syntax.ts';
import { stopSubject } from '../../store/fixup-facts.ts';
import { Fixups, type RecordedFixup } from '../../store/fixups.ts';
import { fixupStep } from '../instructions/recorded-fixups.ts';
import { loadSheet } from '../plan/read-sheet.ts';

// What is done at one stop is one thing: a fixup goes wherever the resolution is replayed that it
// was made with.

/** Adds the fixups that the last step's resolutions bring, unless the build has them already. */
export async function withCarriedFixups(context: Context, build: Build): Promise<Build> {
  const last = builtSteps(build).at(-1);
  if (!last?.result.fixups?.length) return build;
  const steps: FixupStep[] = [];
  for (const fixup of last.result.fixups) {
    if (
      !hasFixup(build, fixup) &&
      !(await isUnwanted(context, [build.sheet, last.step.sheet], fixup))
    ) {
      steps.push(await carriedStep(context.repo, last.step, fixup));
    }
  }
  return steps.length > 0 ? insertSteps(build, last.index + 1, ...steps) : build;
}

/** Whether it went in, or is yet to. */
export function hasFixup({ steps, results }: Replayed, { id }: StopFixup): boolean {
  return steps.some((step, index) => {
    const result = results[index];
    const isIt = isCarried(step) ? nameOf(step, 'rev') === id : topicOf(step)?.commit === id;
    return (
      isIt && (result ? wentIn(result) || result.leftOutBy === 'user' : !pairOf(step)?.leftOut)
    );
  });
}

async function isUnwanted(
  context: Context,
  sheets: readonly string[],
  { id }: StopFixup,
): Promise<boolean> {
  for (const name of new Set(sheets)) {
    const fixups = await Fixups.open(context.repo, name);
    const state = fixups.stateOf(id);
    if (state === 'dropped' || state === 'unlisted') return true;
    const recorded = fixups.holding(id);
    if (recorded && isParked(await loadSheet(silenced(context), name), recorded)) return true;
  }
  return false;
}

export function isParked({ entries }: Sheet, { ref }: RecordedFixup): boolean {
  return entries.some(
    (entry) => entry.keyword === '.' && firstArgument(entry).split(/\s+/).includes(ref),
  );
}

/** That commit's change, in the form in which it goes with a resolution. */
export async function stopFixupOf(
  repo: Repository,
  id: Oid,
  branch: string,
  topic: string,
): Promise<StopFixup> {
  return { id, ...(await cutOutChange(repo, id)), branch, topic };
}

/** A commit that holds it, with the same id in every clone. */
export function commitOfCarried(repo: Repository, fixup: StopFixup): Promise<Oid> {
  return commitChange(repo, fixup, `${stopSubject} '${fixup.topic}' on ${fixup.branch}\n`);
}

async function carriedStep(repo: Repository, above: Step, fixup: StopFixup): Promise<FixupStep> {
  const commit = await commitOfCarried(repo, fixup);
  const step = fixupStep(above, { ref: fixup.id, commit });
  const localRev = `of ${fixup.topic}, made on ${fixup.branch}`;
  return { ...step, topic: { ...step.topic, localRev }, hasNoSheetLine: true, isCarried: true };
}
