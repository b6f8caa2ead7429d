// A resolution and the fixup made at the same stop are always replayed together.
import { type Context, silenced } from '../../context.ts';
import { personIn, readCommit } from '../../git/commit-object.ts';
import { commitChange, cutOutChange } from '../../git/partial-change.ts';
import type { Repository } from '../../git/repository.ts';
import { type Build, insertSteps, type Replayed } from '../../model/build.ts';
import type { StopFixup } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { wentIn } from '../../model/result.ts';
import { type FixupStep, pairOf, placeUnder, type Step, topicOf } from '../../model/step.ts';
import { topicId } from '../../model/topic.ts';
import { fixupMessage, stopSubject } from '../../store/fixups/facts.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { fixupStep } from '../instructions/recorded-fixups.ts';
import { loadSheet } from '../plan/read-sheet.ts';
import { idOfFixup, isParked } from './of-sheet.ts';
import type { Partner } from './partner.ts';

/** Adds the fixups that the last step's resolutions bring, unless the build has them already. */
export async function withCarriedFixups(context: Context, build: Build): Promise<Build> {
  if (!build.results.some(({ fixups }) => fixups)) return build;
  let carrying = build;
  for (const [index, { fixups = [] }] of build.results.entries()) {
    // One that waits for a later topic is lost if the build is set back before it gets there.
    const due = index === build.results.length - 1 ? fixups : fixups.filter(({ needs }) => needs);
    const above = build.steps[index];
    for (const fixup of due) {
      if (!above || hasFixup(carrying, fixup) || (await isUnwanted(context, build, above, fixup))) {
        continue;
      }
      const place = build.results.length + carrying.steps.length - build.steps.length;
      carrying = insertSteps(carrying, place, await carriedStep(context.repo, above, fixup));
    }
  }
  return carrying;
}

/** Whether it went in, or is yet to. */
export function hasFixup({ steps, results }: Replayed, { id, needs }: StopFixup): boolean {
  return steps.some((step, index) => {
    const result = results[index];
    const isIt = idOfFixup(step) === id;
    if (needs) return isIt;
    return (
      isIt && (result ? wentIn(result) || result.leftOutBy === 'user' : !pairOf(step)?.leftOut)
    );
  });
}

async function isUnwanted(
  context: Context,
  build: Build,
  above: Step,
  { id }: StopFixup,
): Promise<boolean> {
  const partners = build.steps.flatMap(
    (step) => (topicOf(step)?.commit === id && pairOf(step)?.partner) || [],
  );
  for (const name of new Set([build.sheet, above.sheet])) {
    const fixups = await Fixups.open(context.repo, name);
    const state = fixups.stateOf(id);
    if (state === 'dropped' || state === 'unlisted') return true;
    const recorded = fixups.holding(id);
    if (!recorded) continue;
    // Whoever gave its line another partner has said when it applies.
    if (
      partners.some((partner) => ![recorded.topic, recorded.partner?.id].includes(topicId(partner)))
    ) {
      return true;
    }
    if (isParked(await loadSheet(silenced(context), name), recorded)) return true;
  }
  return false;
}

/** That commit's change, in the form in which it goes with a resolution. */
export async function stopFixupOf(
  repo: Repository,
  id: Oid,
  branch: string,
  topic: string,
  partner?: Partner,
): Promise<StopFixup> {
  const needs =
    partner && !partner.isInConflict ? { id: partner.id, commit: partner.commit } : undefined;
  const author = personIn((await readCommit(repo, id)).author);
  return { id, ...(await cutOutChange(repo, id)), branch, topic, author, needs };
}

/** A commit that holds it, with the same id in every clone. */
export function commitOfCarried(repo: Repository, fixup: StopFixup): Promise<Oid> {
  return commitChange(
    repo,
    fixup,
    fixupMessage(`${stopSubject} '${fixup.topic}' on ${fixup.branch}`, { partner: fixup.needs }),
  );
}

async function carriedStep(repo: Repository, above: Step, fixup: StopFixup): Promise<FixupStep> {
  const commit = await commitOfCarried(repo, fixup);
  const step = fixupStep(
    placeUnder(above, 'carried', fixup.id),
    { ref: fixup.id, commit },
    fixup.needs && { owner: '', partner: fixup.needs.id },
  );
  return { ...step, topic: { ...step.topic, title: `of ${fixup.topic}, made on ${fixup.branch}` } };
}
