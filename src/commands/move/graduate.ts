// --graduate: topics go on to another branch, with their notes, pins, resolutions and fixups.
import { type Context, silenced } from '../../context.ts';
import { commitGraph } from '../../git/rev-list.ts';
import { type Build, builtMerges } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { fixupsNeeding, fixupsOfTopic } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import type { Rollback } from '../../model/rollback.ts';
import { isFromQuery } from '../../model/source.ts';
import {
  describeStep,
  type FixupStep,
  isMerge,
  isPinned,
  type MergeStep,
  optionsOf,
  type Step,
  tipsOf,
  topicOf,
} from '../../model/step.ts';
import { shortRef } from '../../model/topic.ts';
import { advice, fatal } from '../../problem.ts';
import { outdatedBefore } from '../../replay/fixups/outdated.ts';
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
import { readHome } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { refuseNamesakes } from '../../replay/plan/fetched-topics.ts';
import { requireFound } from '../../replay/plan/missing.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { judgeMoved } from '../../replay/publish/rollback.ts';
import { listSome } from '../../replay/publish/unasked.ts';
import { appendEntry, appendToGroup, replaceEntry, unparkGroup } from '../../sheet/edit.ts';
import { type Entry, firstArgument, type Sheet } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { fixupRefs } from '../../store/fixups/fixups.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { count } from '../../wording.ts';
import type { EditedSheet } from '../fixups/edited-sheets.ts';
import { findTopic } from '../revs/find-topic.ts';
import { publishedBuild } from '../share/refuse-rollback.ts';

/** A topic's last merge, with the fixups that are its own or that name it as their partner. */
export type Graduate = Readonly<{ merge: MergeStep; fixups: readonly FixupStep[] }>;

/** Adds the topic to the target's sheet. Its resolutions follow by themselves. */
export async function addGraduate(
  context: Context,
  edited: EditedSheet,
  { merge, fixups: wanted }: Graduate,
): Promise<void> {
  const { listener } = context;
  const { sheet: start, fixups, name: onto } = edited;
  const there = (await outlineSheet(silenced(context), start)).steps;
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

  for (const step of wanted) {
    const lead = sheet.entries.findLast(isIt);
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
}

/** In the order of the sheet, whose steps it returns too. */
export async function findGraduates(
  context: Context,
  from: Sheet,
  names: readonly string[],
  onto: string,
): Promise<{ graduates: Graduate[]; steps: readonly Step[] }> {
  const { name } = from;
  const { steps } = await outlineSheet(context, from);
  if (onto === name) {
    throw fatal(
      `'${names[0] ?? ''}' cannot graduate from '${name}' to itself`,
      'name the branch that has it last: --graduate=<topic> --onto=<branch> <name>',
    );
  }
  const merges = steps.filter(isMerge);
  const named = names.map((typed) => findTopic(context, merges, typed, name)[0]);
  const graduates: Graduate[] = [];
  for (const merge of merges.filter((step) => named.includes(step))) {
    const wanted = [
      ...fixupsOfTopic(steps, merge),
      ...fixupsNeeding(steps, merge.topic.id).filter(({ pair }) => pair?.owner),
    ];
    const fixups: FixupStep[] = [];
    for (const step of steps.filter((each) => each.kind === 'fixup')) {
      if (!wanted.includes(step)) continue;
      // One that is outdated here still goes wherever its own resolution is replayed.
      if (!(await outdatedBefore(context.repo, name, step.topic.commit ?? ''))) fixups.push(step);
    }
    await requireFound(context.repo, [merge, ...fixups]);
    await refuseStale(context, merge, name);
    graduates.push({ merge, fixups });
  }
  return { graduates, steps };
}

/** What has been tried, and what the team has, is newer than this clone's branch. */
async function refuseStale(context: Context, merge: MergeStep, name: string): Promise<void> {
  const { topic } = merge;
  if (isPinned(merge) || topic.rev !== topic.id) return;
  const judge = async (was: Oid | null | undefined): Promise<Rollback[]> =>
    was ? judgeMoved(context, { topic, was, isBase: false }) : [];
  const [own] = await judge(await lastMergedCommit(context.repo, name, topic.id));
  // This clone may have built its old version since, and not pushed that.
  const published = await publishedBuild(context, name);
  const theirs = published && builtMerges(published).find(({ step }) => step.topic.id === topic.id);
  const stale = own?.isStale ? own : (await judge(theirs?.commit)).find(({ isStale }) => isStale);
  if (stale) throw fatal(`${stale.what}, so it does not graduate`, ...stale.remedies);
  if (own) context.listener.warn({ message: own.what });
}

/** Each topic goes in as it is now, also one that has graduated before. That may be more than anybody has tried. */
export async function warnOfUntried(
  context: Context,
  build: Build,
  { name, steps }: { name: string; steps: readonly Step[] },
): Promise<void> {
  const { repo, listener } = context;
  const last = await lastBuild(repo, name);
  if (!last) return;
  const not = [last.tip, build.base.commit, ...(await readHome(context)).tips];
  const tried = new Set(steps.map(identityOf));
  const merges = build.steps.filter(isMerge).filter((step) => tried.has(identityOf(step)));
  const graph = await commitGraph(repo.git, { from: tipsOf(merges), not });
  const holdings = new Holdings(context, last.base.commit, merges);
  for (const { topic } of merges) {
    if (!topic.commit || !graph.has(topic.commit)) continue;
    const landed = graph.reach((await holdings.of(topic)).landed);
    const untried = graph.reach([topic.commit], landed.placeSet).list();
    if (untried.length === 0) continue;
    listener.warn({
      message: `'${topic.localRev}' brings '${build.branch}' ${count(untried.length, 'commit')} that the last build of '${name}' lacks`,
      details: await listSome(repo, untried),
    });
  }
}
