// The state of each line of a sheet, from a few walks of history that all topics share.
import type { Context } from '../../context.ts';
import type { CommitGraph, CommitSet } from '../../git/commit-graph.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, titlesOf } from '../../git/rev-list.ts';
import { presentCommits } from '../../git/rev-parse.ts';
import { absentSteps, builtSteps } from '../../model/build.ts';
import type { Landing } from '../../model/landing.ts';
import type { CommitTitle, Oid } from '../../model/objects.ts';
import { type StepResult, wentIn } from '../../model/result.ts';
import type { StatusLine, TopicStatus } from '../../model/status.ts';
import {
  atCommit,
  isDroppable,
  isMerge,
  isMissing,
  isStep,
  type Line,
  nameOf,
  stemsFrom,
  type Step,
  tipsOf,
  topicOf,
} from '../../model/step.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { allEnded, collecting, type Problem } from '../../problem.ts';
import { Forbidden } from '../../replay/failures/forbidden.ts';
import { rulesFor } from '../../replay/instructions/registry.ts';
import { findDefaultBranch } from '../../replay/landing/default-branch.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { missingSteps } from '../../replay/plan/missing.ts';
import { type Outline, outlineSheet } from '../../replay/plan/outline.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { type Position, readPosition } from '../../store/position.ts';
import { hasSheet } from '../../store/sheets.ts';
import { graphAbove } from '../../store/walks.ts';
import { type AsBuilt, readAsBuilt } from './as-built.ts';

export interface Survey {
  outline: Outline;
  position: Position;
  built: AsBuilt;
  lacksBase: boolean;
  /** Where topics land. */
  home: Topic | undefined;
  lines: StatusLine[];
}

/** `listed` is how many commits of each topic are wanted. */
export async function readLines(context: Context, sheet: Sheet, listed: number): Promise<Survey> {
  const { repo, listener, settings } = context;
  const [outline, position] = await Promise.all([
    outlineSheet(context, sheet),
    readPosition(repo, sheet.name, settings.remote),
  ]);
  for (const problem of await missingSteps(repo, [outline.baseLine])) listener.warn(problem);
  const { tip } = position;
  const base = outline.base?.commit ?? undefined;
  const tips = tipsOf(outline.all);

  const built = await readAsBuilt(repo, position, outline);
  const home = outline.appends ? await findDefaultBranch(repo, sheet.name, settings) : outline.base;
  const start = outline.appends ? tip : base;
  const [{ outsideBase, histories }, unbuilt, forbidden, inStart] = await allEnded([
    readHistories(repo, tips, [...built.commits.values()], base ?? tip, listed),
    graphAbove(repo, [...tips, base ?? []].flat(), tip),
    Forbidden.load(repo.git, outline.forbids, base ?? tip),
    holdingsIn(context, start, outline),
  ]);
  const asBuilt = [...built.commits].flatMap(([step, id]) =>
    isMerge(step) ? atCommit(step, id) : [],
  );
  const inHome =
    outline.appends && home?.commit
      ? new Holdings(context, home.commit, [...asBuilt, ...outline.all])
      : undefined;

  const lineOf = async (step: Line): Promise<StatusLine> => {
    const commit = topicOf(step)?.commit ?? '';
    const past = { step, ...setbacksOf(step, outline, built) };
    if (!isMerge(step)) {
      const violation = isDroppable(step) ? forbidden.violatedBy(new Set([commit])) : undefined;
      return { ...past, violation, details: await detailsOf(context, step, tip ?? base) };
    }
    const history = histories[tips.indexOf(commit)];
    if (!history) return { ...past, topic: { state: 'missing', size: 0, commits: [] } };
    const { own } = history;
    const was = built.commits.get(step);
    const held = inStart.get(step);
    const lacks = outline.appends && held?.by ? 0 : own.countIn(unbuilt);
    // In a cascade the default branch is itself a topic, and never done.
    const isReverted = (held?.reverts.length ?? 0) > 0;
    const mayLand =
      !isReverted &&
      step.topic.id !== home?.id &&
      !(await hasSheet(repo, branchNameOf(step.topic))) &&
      // The version that the branch has must have landed too.
      (lacks === 0 || (was !== undefined && (await inHome?.hasLanded(step.topic, was))));
    const isBack =
      !outline.appends &&
      was !== undefined &&
      !built.comparison?.baseMoved &&
      hasReapplied(built, step);
    const wasDropped =
      was !== undefined &&
      (outline.appends
        ? lacks > 0 && !mayLand && (await holdsOldVersion(context, step.topic, was, tip))
        : outsideBase.has(was) && !own.has(was));
    const topic = topicStatus(history, {
      landing: outline.appends ? (mayLand ? await inHome?.of(step.topic) : undefined) : held,
      isReverted: isReverted && !isBack,
      was,
      wasDropped,
      unbuilt: lacks,
    });
    return {
      ...past,
      violation: forbidden.violatedBy(own),
      topic: { ...topic, pinnedBehind: await pinnedBehind(repo, step.topic) },
    };
  };
  const lines = await Promise.all(outline.all.map(lineOf));
  return {
    outline,
    position,
    built,
    lines,
    home,
    lacksBase: base !== undefined && unbuilt.has(base),
  };
}

interface History {
  tip: CommitTitle | undefined;
  /** Its commits that the base lacks, and the newest of those. */
  own: CommitSet;
  commits: CommitTitle[];
}

/** `outsideBase` has the history of `others` too, as far as this clone has them. */
async function readHistories(
  repo: Repository,
  tips: readonly Oid[],
  others: readonly Oid[],
  base: Oid | null,
  listed: number,
): Promise<{ outsideBase: CommitGraph; histories: History[] }> {
  const outsideBase = await graphAbove(
    repo,
    [
      ...tips,
      ...(await presentCommits(
        repo,
        others.filter((id) => !tips.includes(id)),
      )),
    ],
    base,
  );
  const topics = tips.map((tip) => {
    const own = outsideBase.reach([tip]);
    return { tip, own, ids: own.list(listed) };
  });
  const described = await titlesOf(repo.git, [...tips, ...topics.flatMap(({ ids }) => ids)]);
  const histories = topics.map(({ tip, own, ids }) => ({
    tip: described.get(tip),
    own,
    commits: ids.flatMap((id) => described.get(id) ?? []),
  }));
  return { outsideBase, histories };
}

async function holdingsIn(
  context: Context,
  holder: Oid | null | undefined,
  { all, appends }: Outline,
): Promise<Map<Line, Landing>> {
  const found = new Map<Line, Landing>();
  if (!holder) return found;
  const holdings = new Holdings(context, holder, all, appends);
  for (const step of all.filter(isMerge)) found.set(step, await holdings.of(step.topic));
  return found;
}

/** Whether an append-only branch still has `was`, which the topic has lost. */
async function holdsOldVersion(
  context: Context,
  topic: Topic,
  was: Oid,
  tip: Oid | null,
): Promise<boolean> {
  if (!tip || !topic.commit || (await isAncestor(context.repo.git, was, topic.commit))) {
    return false;
  }
  return (await new Holdings(context, tip, [], true).of(topic, was)).by === 'merge';
}

/** Whether the build reverted a revert before it came to this step. A topic that is built on a reapplied one shares that. */
function hasReapplied({ record, comparison }: AsBuilt, step: Step): boolean {
  const index = comparison?.earlier.get(step)?.index ?? 0;
  return (record ? builtSteps(record).slice(0, index) : []).some(
    ({ step: { kind, origin }, result }) =>
      kind === 'pick' && origin === 'prelude' && wentIn(result),
  );
}

async function pinnedBehind(
  repo: Repository,
  { commit, unpinned }: Topic,
): Promise<number | null | undefined> {
  if (unpinned === null || unpinned === undefined) return unpinned;
  return (await commitGraph(repo.git, { from: [unpinned], not: commit ? [commit] : [] })).size;
}

/** What the last build left out of this line, with names as this clone spells them. */
function setbacksOf(
  line: Line,
  outline: Outline,
  { record, comparison }: AsBuilt,
): Pick<StatusLine, 'setback' | 'isUntried' | 'parts'> {
  const old = isStep(line) ? comparison?.earlier.get(line) : undefined;
  if (!old || !record || !comparison) return {};
  const localName = (name: string): string => {
    const [step] = [...comparison.earlier].find(([, built]) => nameOf(built.step) === name) ?? [];
    if (step) return nameOf(step);
    return name === record.base.localRev ? (outline.base?.localRev ?? name) : name;
  };
  const respelled = (result: StepResult): StepResult => ({
    ...result,
    conflictsWith: result.conflictsWith?.map(localName),
  });
  if (line.kind === 'series') {
    const parts = absentSteps(record).filter(({ step }) => stemsFrom(step, old.step));
    return { parts: parts.map((part) => ({ ...part, result: respelled(part.result) })) };
  }
  const isUntried = topicOf(old.step)?.commit !== topicOf(line)?.commit;
  return old.result.leftOutBy ? { setback: respelled(old.result), isUntried } : {};
}

async function detailsOf(context: Context, line: Line, tip: Oid | undefined): Promise<string[]> {
  const problems: Problem[] = [];
  if (!tip || !isStep(line) || isMissing(line)) return [];
  const details = await collecting(problems, () => rulesFor(line).describe?.(line, context, tip));
  return details ?? problems.map(({ message }) => message);
}

interface Facts {
  /** Undefined if there is no base to land in. */
  landing: Landing | undefined;
  /** The commit that was built, and whether the topic has lost it since. */
  was: Oid | undefined;
  wasDropped: boolean;
  isReverted: boolean;
  unbuilt: number;
}

function topicStatus(
  history: History,
  { landing, was, wasDropped, isReverted, unbuilt }: Facts,
): TopicStatus {
  const { tip, own, commits } = history;
  const about = {
    size: own.size,
    commits,
    inBase: landing?.same,
    landedUpTo: landing?.by ? undefined : landing?.landed,
    author: tip?.author,
    time: tip?.time,
  };
  if (isReverted) return { ...about, state: 'changed', isReverted, unbuilt };
  const landedBy = landing?.by;
  if (landedBy) return { ...about, state: 'merged', landedBy };
  if (unbuilt === 0 && !wasDropped) return { ...about, state: 'up-to-date' };
  const change = wasDropped
    ? 'rewritten'
    : was !== undefined || unbuilt < own.size
      ? 'advanced'
      : 'new';
  return { ...about, state: 'changed', change, unbuilt };
}
