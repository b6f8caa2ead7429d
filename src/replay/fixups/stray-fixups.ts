// Names the fixups that are not where they were recorded to be: unused, below another topic, or
// left behind on another branch.
import { type Context, silenced } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import { type Build, builtSteps, tipOf } from '../../model/build.ts';
import { compare, identityOf } from '../../model/comparison.ts';
import { builtGroups, groupAt } from '../../model/group.ts';
import { wentIn } from '../../model/result.ts';
import type { Settings } from '../../model/settings.ts';
import { describeStep, isCarried, nameOf, pairOf, topicOf } from '../../model/step.ts';
import { isNamed, topicId } from '../../model/topic.ts';
import type { Problem } from '../../problem.ts';
import { type Sheet, sheetLine } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { stopSubject } from '../../store/fixup-facts.ts';
import { Fixups } from '../../store/fixups.ts';
import { listSheets } from '../../store/sheets.ts';
import { quote, shortId } from '../../wording.ts';
import { withDryBackends } from '../backends/backends.ts';
import { fixupEntry } from '../instructions/fixup.ts';
import { isExcepted } from '../instructions/merge.ts';
import { parkedTopic } from '../instructions/parked.ts';
import { fixupName, mentions } from '../instructions/recorded-fixups.ts';
import { isTopicLine, mergeOptionsIn } from '../instructions/topic-line.ts';
import type { Naming } from '../plan/find-rev.ts';
import { loadSheet } from '../plan/read-sheet.ts';
import { isParked } from './carry.ts';

export async function warnOfStrayFixups(
  context: Context,
  build: Build,
  settings: Settings,
): Promise<void> {
  const { repo, listener } = context;
  const fixups = await Fixups.open(repo, build.sheet);
  const problems = [
    ...(await unused(context, build, fixups)),
    ...(await misplaced(context, build, fixups, settings)),
    ...(await leftBehind(repo, build)),
    ...(await noLongerCarried(context, build, fixups, settings)),
  ];
  for (const problem of problems) listener.warn(problem);
}

async function unused(context: Context, build: Build, fixups: Fixups): Promise<Problem[]> {
  const idle = fixups.all.filter(
    (fixup) =>
      !build.steps.some((step) => mentions(step, fixup) || nameOf(step, 'rev') === fixup.commit),
  );
  const sheet = idle.length > 0 ? await loadSheet(silenced(context), build.sheet) : undefined;
  return idle
    .filter((fixup) => sheet && !isParked(sheet, fixup) && !isSetAside(sheet, fixup.topic))
    .map(({ ref, topic, partner }) => {
      const lead = build.steps.find((step) => fixupName(step) === topic);
      const line = fixupEntry(lead ? 'fixup' : 'pick', ref, partner?.id).head;
      return {
        message: `the recorded fixup of '${topic}' is not used in '${build.branch}'`,
        hints: [
          `to use it, add '${line}' ${lead ? `below '${describeStep(lead, 'rev')}'` : 'to the sheet'}`,
          `or, to drop it, run: git reintegrate --drop-fixup=${quote(ref)} ${quote(build.sheet)}`,
        ],
      };
    });
}

/** Whether the topic is parked, or kept out of a pattern. */
function isSetAside({ entries }: Sheet, topic: string): boolean {
  return entries.some((entry) =>
    isTopicLine(entry)
      ? isExcepted(topic, mergeOptionsIn(entry).except)
      : parkedTopic(entry) === topic,
  );
}

async function misplaced(
  context: Context,
  build: Build,
  fixups: Fixups,
  naming: Naming,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const lines = build.steps.filter((step) => step.kind === 'fixup' && !step.hasNoSheetLine);
  const last = lines.length > 0 ? await lastBuild(context.repo, build.branch) : undefined;
  const earlier = last && compare(build, last).earlier;
  for (const step of lines) {
    // A build may have moved the step, so go by the lines.
    const lead = build.steps.findLast(
      (each) =>
        each.kind !== 'fixup' &&
        !each.isFromSeries &&
        each.sheet === step.sheet &&
        each.line < step.line,
    );
    if (!lead || lead.hasNoSheetLine) continue;
    const [pair, recorded, old] = [
      pairOf(step),
      fixups.at(nameOf(step, 'rev')),
      earlier?.get(step),
    ];
    const was = last && old && !pair ? fixupName(groupAt(last.steps, old.index).lead) : undefined;
    const owner = recorded?.isStated ? recorded.topic : was;
    const isTurnedAround = pair && topicId(pair.partner) === owner;
    const isHome = (name: string): boolean =>
      isNamed({ id: fixupName(lead), rev: nameOf(lead, 'rev') }, name, naming.prefix);
    if (owner === undefined || isTurnedAround || isHome(owner)) continue;
    problems.push({
      message: `'${describeStep(step)}' was made for '${owner}', but stands below '${describeStep(lead, 'rev')}'`,
      at: sheetLine(step.sheet, step.line),
      hints: [
        `move it back with 'git reintegrate --edit ${quote(step.sheet)}'`,
        ...(recorded
          ? [`if it is meant to be there, write ${shortId(recorded.commit)} in place of its ref`]
          : []),
      ],
    });
  }
  return problems;
}

/** A fixup that only came with a resolution goes when that conflict does, though it may still be needed. */
async function noLongerCarried(
  context: Context,
  build: Build,
  fixups: Fixups,
  settings: Settings,
): Promise<Problem[]> {
  const last = build.appends ? undefined : await lastBuild(context.repo, build.branch);
  if (!last) return [];
  const has = (id: string): boolean =>
    build.steps.some((step) => nameOf(step, 'rev') === id || topicOf(step)?.commit === id);
  const problems: Problem[] = [];
  for (const { step, index, commit } of builtSteps(last).filter((each) => isCarried(each.step))) {
    const id = nameOf(step, 'rev');
    const identity = identityOf(groupAt(last.steps, index).lead);
    const lead = builtSteps(build).find(
      (each) => identityOf(each.step) === identity && wentIn(each.result),
    )?.step;
    if (!commit || !lead || has(id) || fixups.stateOf(id) === 'dropped') continue;
    const effect = await withDryBackends(context, settings, build, (backends) =>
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

/** Release 1.0 did not tie a stop's fixup to its resolution, so here it can only be pointed out. */
async function leftBehind(repo: Repository, build: Build): Promise<Problem[]> {
  const resolved = builtGroups(build).filter(
    ({ result, fixups }) => fixups.length === 0 && result.replays?.some(({ branch }) => !branch),
  );
  const problems: Problem[] = [];
  for (const sheet of resolved.length > 0 ? await listSheets(repo) : []) {
    const theirs = sheet === build.sheet ? undefined : await Fixups.open(repo, sheet);
    for (const { lead } of resolved) {
      for (const { ref, subject, needsNoLine } of theirs?.of(fixupName(lead)) ?? []) {
        if (needsNoLine || !subject.startsWith(stopSubject)) continue;
        problems.push({
          message: `'${describeStep(lead)}' is resolved as recorded, but without the fixup that it has in '${sheet}'`,
          hints: [`if it needs that here too, add 'fixup ${ref}' below it`],
        });
      }
    }
  }
  return problems;
}
