// --graduate: one topic goes on to another branch, with its note, resolutions and fixups.
import type { Context } from '../../context.ts';
import { branchRef } from '../../git/refs.ts';
import { listCommits } from '../../git/rev-list.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { identityOf } from '../../model/comparison.ts';
import { fixupsNeeding, fixupsOfTopic } from '../../model/group.ts';
import { describeCommit } from '../../model/objects.ts';
import { isFromQuery } from '../../model/source.ts';
import {
  describeStep,
  type FixupStep,
  isMerge,
  isPinned,
  type MergeStep,
  optionsOf,
  topicOf,
} from '../../model/step.ts';
import { shortRef } from '../../model/topic.ts';
import { advice, fatal } from '../../problem.ts';
import { fixupEntry } from '../../replay/instructions/fixup.ts';
import { commitOf } from '../../replay/instructions/instruction.ts';
import { parkedTopic } from '../../replay/instructions/parked.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import {
  isTopicLine,
  mergeOptionsIn,
  revIn,
  topicEntry,
  topicIdIn,
} from '../../replay/instructions/topic-line.ts';
import { refuseNamesakes } from '../../replay/plan/fetched-topics.ts';
import { requireFound } from '../../replay/plan/missing.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { appendEntry, appendToGroup, replaceEntry, unparkGroup } from '../../sheet/edit.ts';
import { type Entry, firstArgument, type Sheet } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { count } from '../../wording.ts';
import { editSheetOf } from '../fixups/edited-sheets.ts';
import { findTopic } from '../revs/find-topic.ts';

const maxListed = 10;

/** Adds the topic to the sheet of `onto`, and returns that sheet. Its resolutions follow by themselves. */
export async function graduateToSheet(
  context: Context,
  from: Sheet,
  typed: string,
  onto: string,
): Promise<Sheet> {
  const { listener } = context;
  const [merge, ...wanted] = await graduatingSteps(context, from, typed, onto);
  const edited = await editSheetOf(context, onto);
  const { sheet: start, fixups } = edited;
  const there = (await outlineSheet(context, start)).steps;
  const { topic, note } = merge;
  refuseNamesakes([merge, ...there.filter(isMerge)]);
  const bypass = there.find(
    (step) => step.origin !== 'line' && identityOf(step) === identityOf(merge) && !isPinned(step),
  );
  if (bypass && isPinned(merge) && topicOf(bypass)?.commit !== topic.commit) {
    throw fatal(
      `'${topic.rev}' is pinned, but '${onto}' takes its newest version through a pattern or an include`,
      advice`take it out of that, then graduate it again; run: ${{ park: [topic.id], rebuild: false, name: onto }}`,
    );
  }
  // The filters that let it in do not come along, so what they vouched for is pinned.
  const isFiltered = isFromQuery(topic.from) && !isPinned(merge);
  const options = [...merge.options, ...(isFiltered ? [`--at=${commitOf(topic)}`] : [])];
  if (isFiltered) {
    listener.note({
      message: `'${topic.rev}' is pinned in '${onto}', since its filters do not apply there`,
      hints: ['to take a later version, graduate it again'],
    });
  }

  const isIt = (entry: Entry): boolean => isTopicLine(entry) && topicIdIn(entry) === topic.id;
  // A line for an earlier version, as --generate writes them, is history and stays.
  const isKnown = (entry: Entry): boolean =>
    isIt(entry) && shortRef(revIn(entry)) === shortRef(topic.rev);
  const parked = start.entries.filter((entry) => parkedTopic(entry) === topic.id);
  if (!start.entries.some(isKnown)) await edited.set(parked.reduce(unparkGroup, start));
  const known = edited.sheet.entries.findLast(isKnown);
  const isThere = there.some(
    (step) => identityOf(step) === identityOf(merge) && topicOf(step)?.commit === topic.commit,
  );
  if (known) {
    const reapplies = mergeOptionsIn(known).reapply && !optionsOf(merge).reapply;
    const { body, comment } = known;
    const entry = topicEntry(topic, [...options, ...(reapplies ? ['--reapply'] : [])]);
    await edited.set(replaceEntry(edited.sheet, known, { ...entry, body, comment }));
  } else if (!isThere) {
    await edited.set(appendEntry(edited.sheet, topicEntry(topic, options, note)));
  }
  let { sheet } = edited;

  const lead = sheet.entries.findLast(isIt);
  for (const step of wanted) {
    const commit = commitOf(step.topic);
    const { owner = '', partner } = step.pair ?? {};
    const other = owner && owner !== topic.id ? owner : partner;
    // Another topic's fixup comes along only if that topic is there already; else it comes with that one.
    const hasLine = sheet.entries.some((entry) =>
      [step.topic.rev, fixups.holding(commit)?.ref].includes(firstArgument(entry)),
    );
    const isForeign =
      other !== undefined && other === owner && !there.some((each) => fixupName(each) === owner);
    if (isForeign || there.some((each) => topicOf(each)?.commit === commit) || hasLine) {
      continue;
    }
    if (fixups.stateOf(commit) === 'dropped') {
      listener.note({
        message: `'${describeStep(step)}' stays behind, since it was dropped in '${onto}'`,
      });
      continue;
    }
    const isRecorded = !lead || step.topic.rev.startsWith(fixupRefs);
    const rev = isRecorded ? (await fixups.add(owner || topic.id, commit)).ref : step.topic.rev;
    if (lead) sheet = appendToGroup(sheet, lead, fixupEntry('fixup', rev, other));
  }

  await edited.set(sheet);
  await edited.save(`reintegrate: graduate ${topic.id} to ${onto}`);
  return edited.sheet;
}

/** The topic's last merge, with the fixups that are its own or that name it as their partner. */
export async function graduatingSteps(
  context: Context,
  from: Sheet,
  typed: string,
  onto: string,
): Promise<[MergeStep, ...FixupStep[]]> {
  const { name } = from;
  const { steps } = await outlineSheet(context, from);
  if (onto === name) {
    throw fatal(
      `'${typed}' cannot graduate from '${name}' to itself`,
      'name the branch that has it last: --graduate=<topic> --onto=<branch> <name>',
    );
  }
  const [merge] = findTopic(context, steps.filter(isMerge), typed, name);
  const wanted = [
    ...fixupsOfTopic(steps, merge),
    ...fixupsNeeding(steps, merge.topic.id).filter(({ pair }) => pair?.owner),
  ];
  const fixups = steps
    .filter((step) => step.kind === 'fixup')
    .filter((step) => wanted.includes(step));
  await requireFound(context.repo, [merge, ...fixups]);
  await warnOfUntried(context, merge, name, onto);
  return [merge, ...fixups];
}

/** A topic graduates as it is now, which may be more than anybody has tried. */
async function warnOfUntried(
  { repo, listener }: Context,
  { topic }: MergeStep,
  name: string,
  onto: string,
): Promise<void> {
  const last = await lastBuild(repo, name);
  if (!last) return;
  const there = await resolveCommit(repo, branchRef(onto));
  const untried = await listCommits(repo.git, {
    from: [commitOf(topic)],
    not: [last.tip, ...(there ? [there] : [])],
  });
  if (untried.length === 0) return;
  listener.warn({
    message: `'${topic.localRev}' brings '${onto}' ${count(untried.length, 'commit')} that the last build of '${name}' lacks`,
    details: untried.slice(0, maxListed).map(describeCommit),
  });
}
