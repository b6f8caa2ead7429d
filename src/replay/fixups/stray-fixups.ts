// Names the fixups that are not where they were recorded to be: unused, below another topic, or
// left behind on another branch.
import { type Context, silenced } from '../../context.ts';
import { type Build, builtSteps, tipOf } from '../../model/build.ts';
import { compare, identityOf } from '../../model/comparison.ts';
import { groupAt } from '../../model/group.ts';
import { wentIn } from '../../model/result.ts';
import { describeStep, nameOf, pairOf, type Step } from '../../model/step.ts';
import { isNamed, topicId } from '../../model/topic.ts';
import { advice, type Problem } from '../../problem.ts';
import { isRule } from '../../sheet/edit.ts';
import { type Sheet, sheetLine } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { untiedFixups } from '../../store/upgrade/fixups.ts';
import { shortId } from '../../wording.ts';
import { withDryBackends } from '../backends/backends.ts';
import { keysOfEntries } from '../instructions/entry-keys.ts';
import { fixupEntry } from '../instructions/fixup.ts';
import { fixupName } from '../instructions/recorded-fixups.ts';
import { loadSheet } from '../plan/read-sheet.ts';
import { fixupsOfSheet, idOfFixup } from './of-sheet.ts';

export async function warnOfStrayFixups(context: Context, build: Build): Promise<void> {
  const { repo, listener } = context;
  // Its fixups have no lines, and it says itself which of them leave.
  if (context.settings.workspace) return;
  const fixups = await Fixups.open(repo, build.sheet);
  const hasAny = fixups.all.length > 0 || build.steps.some((step) => step.kind === 'fixup');
  const sheet = hasAny ? await loadSheet(silenced(context), build.sheet) : undefined;
  const problems = [
    ...(sheet
      ? [...unused(sheet, build, fixups), ...(await misplaced(context, sheet, build, fixups))]
      : []),
    ...(await untiedFixups(repo, build)),
    ...(await noLongerCarried(context, build, fixups)),
  ];
  for (const problem of problems) listener.warn(problem);
}

function unused(sheet: Sheet, build: Build, fixups: Fixups): Problem[] {
  return fixupsOfSheet(sheet, fixups, build.steps)
    .filter(({ standing }) => standing === 'unused')
    .map(({ ref = '', topic, partner }) => {
      const lead = build.steps.find((step) => fixupName(step) === topic);
      const line = fixupEntry(lead ? 'fixup' : 'pick', ref, partner).head;
      return {
        message: `the recorded fixup of '${topic}' is not used in '${build.branch}'`,
        hints: [
          `to use it, add '${line}' ${lead ? `below '${describeStep(lead, 'rev')}'` : 'to the sheet'}`,
          advice`or, to drop it, run: ${{ dropFixup: [ref], name: build.sheet }}`,
        ],
      };
    });
}

async function misplaced(
  { repo, settings }: Context,
  sheet: Sheet,
  build: Build,
  fixups: Fixups,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const last = await lastBuild(repo, build.branch);
  const earlier = last && compare(build, last).earlier;
  // A build may have moved the step, so go by the sheet.
  let lead: Step | undefined;
  for (const [entry, key] of keysOfEntries(sheet)) {
    const step = build.steps.find((each) => each.key === key);
    if (entry.keyword !== 'fixup' && entry.keyword !== '.' && !isRule(entry)) lead = step;
    if (step?.kind !== 'fixup' || !lead) continue;
    const above = { id: fixupName(lead), rev: nameOf(lead, 'rev') };
    const [pair, recorded, old] = [
      pairOf(step),
      fixups.at(nameOf(step, 'rev')),
      earlier?.get(step),
    ];
    const was = last && old && !pair ? fixupName(groupAt(last.steps, old.index).lead) : undefined;
    const owner = recorded?.isStated ? recorded.topic : was;
    const isTurnedAround = pair && topicId(pair.partner) === owner;
    if (owner === undefined || isTurnedAround || isNamed(above, owner, settings.prefix)) continue;
    problems.push({
      message: `'${describeStep(step)}' was made for '${owner}', but stands below '${describeStep(lead, 'rev')}'`,
      at: sheetLine(step.sheet, entry.line),
      hints: [
        advice`move it back with '${{ edit: true, name: step.sheet }}'`,
        ...(recorded
          ? [`if it is meant to be there, write ${shortId(recorded.commit)} in place of its ref`]
          : []),
      ],
    });
  }
  return problems;
}

/** A fixup that only came with a resolution goes when that conflict does, though it may still be needed. */
async function noLongerCarried(context: Context, build: Build, fixups: Fixups): Promise<Problem[]> {
  const last = build.appends ? undefined : await lastBuild(context.repo, build.branch);
  if (!last) return [];
  const has = (id: string): boolean => build.steps.some((step) => idOfFixup(step) === id);
  const problems: Problem[] = [];
  for (const { step, index, commit } of builtSteps(last).filter(
    (each) => each.step.origin === 'carried',
  )) {
    const id = nameOf(step, 'rev');
    const identity = identityOf(groupAt(last.steps, index).lead);
    const lead = builtSteps(build).find(
      (each) => identityOf(each.step) === identity && wentIn(each.result),
    )?.step;
    if (!commit || !lead || has(id) || fixups.stateOf(id) === 'dropped') continue;
    const effect = await withDryBackends(context, build, (backends) =>
      backends.effectOf(commit, tipOf(build)),
    );
    if (effect === 'nothing') continue;
    problems.push({
      message: `'${describeStep(step)}' came with a resolution, and leaves '${build.branch}' since none brings it now`,
      hints: [
        `if it is still needed, add 'pick ${shortId(commit)}' to the sheet, below '${describeStep(lead, 'rev')}'`,
      ],
    });
  }
  return problems;
}
