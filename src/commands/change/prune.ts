// --prune: removes the topics that have landed in the base.
import { type Context, silenced } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { commitGraph } from '../../git/rev-list.ts';
import type { Oid } from '../../model/objects.ts';
import type { Notice } from '../../model/report.ts';
import { describeRequest } from '../../model/source.ts';
import type { TopicStatus } from '../../model/status.ts';
import { isMerge, isPinned, isStep, labelOf, type MergeStep, type Step } from '../../model/step.ts';
import { branchNameOf, type Topic } from '../../model/topic.ts';
import { advice, type Problem } from '../../problem.ts';
import type { Plan } from '../../replay/fixups/presence.ts';
import { lineOfStep } from '../../replay/instructions/entry-keys.ts';
import { Holdings } from '../../replay/landing/holdings.ts';
import { loadSheet } from '../../replay/plan/read-sheet.ts';
import { onceHad, remoteCopyOf } from '../../replay/publish/rollback.ts';
import { type Sheet, sheetLine } from '../../sheet/syntax.ts';
import { hasSheet } from '../../store/sheets.ts';
import { count } from '../../wording.ts';
import { type EditedSheet, EditedSheets } from '../fixups/edited-sheets.ts';
import { FixupPruner } from '../fixups/prune-fixups.ts';
import { readLines } from '../status/lines.ts';
import { backInPatterns } from './patterns.ts';
import { sharedSheetProblem, type SheetScope } from './scope.ts';

/** A branch by whose base the lines of its sheets are judged. */
interface Judge extends Plan {
  readonly landed: ReadonlyMap<MergeStep, TopicStatus>;
  /** On an append-only branch: those that landed with later commits, which its next build must know of. */
  readonly awaited: ReadonlySet<MergeStep>;
}

/**
 * A line goes once its topic has landed for every branch that the command is about, and that has the line.
 * `going` has a label for each, by `ownKey`.
 */
async function whatGoes(
  context: Context,
  sheets: EditedSheets,
  scope: SheetScope,
  isBuiltNext: boolean,
): Promise<{ judges: Judge[]; going: Map<string, string>; remarks: Set<string> }> {
  const judges: Judge[] = [];
  // A sheet that is only included has no base of its own.
  const branches = scope.named.flatMap((name) =>
    scope.usersOf(name)[0] === name ? name : scope.usersOf(name),
  );
  for (const branch of new Set(branches.length > 0 ? branches : scope.named)) {
    judges.push(...(await judgeOf(context, branch)));
  }
  const going = new Map<string, string>();
  const [staying, remarks] = [new Set<string>(), new Set<string>()];
  for (const judge of judges) {
    for (const step of judge.steps
      .filter(isMerge)
      .filter(({ sheet }) => [...scope.own, ...scope.shared].includes(sheet))) {
      const landedBy = judge.landed.get(step)?.landedBy;
      const obstacle =
        judge.awaited.has(step) && !isBuiltNext
          ? `${labelOf(step)} has landed with commits that ${judge.branch} lacks, so it is pruned only with a rebuild, or after one`
          : landedBy && (await obstacleTo(context, sheets, scope, judge, step));
      const how = landedBy === 'merge' ? '' : ` (landed by ${landedBy ?? ''})`;
      const where = scope.named.join() === step.sheet ? '' : `, in ${step.sheet}`;
      if (landedBy && !obstacle) going.set(ownKey(step), labelOf(step) + how + where);
      else staying.add(ownKey(step));
      if (typeof obstacle === 'string') remarks.add(obstacle);
      else if (obstacle) context.listener.warn(obstacle);
    }
  }
  for (const key of staying) {
    const label = going.get(key);
    if (label) remarks.add(`${label}: it stays until it has landed for every branch that has it`);
    going.delete(key);
  }
  return { judges, going, remarks };
}

/** Tells the steps that `--prune --rebuild` would remove. */
export async function prunable(
  context: Context,
  scope: SheetScope,
): Promise<(step: Step) => boolean> {
  const quiet = silenced(context);
  const { going } = await whatGoes(quiet, new EditedSheets(quiet), scope, true);
  return (step) => going.has(ownKey(step));
}

export async function prune(
  context: Context,
  sheets: EditedSheets,
  scope: SheetScope,
  isBuiltNext: boolean,
): Promise<Notice> {
  const { judges, going, remarks } = await whatGoes(context, sheets, scope, isBuiltNext);
  const changes: [EditedSheet, Sheet][] = [];
  for (const name of scope.own) {
    const judge = [name, ...scope.usersOf(name)].flatMap((user) =>
      judges.filter(({ branch }) => branch === user),
    )[0];
    if (!judge) continue;
    const landed = judge.steps.filter(isMerge).filter((step) => going.has(ownKey(step)));
    const edited = await sheets.open(name);
    const pruner = new FixupPruner(context, edited, judge);
    await pruner.pruneOrphans();
    let sheet = await pruner.prune(landed);
    // A pinned line had taken its topic out of a pattern. That name may be used again.
    for (const { topic } of landed.filter((step) => isPinned(step) && step.sheet === name)) {
      sheet = backInPatterns(sheet, topic.rev) ?? sheet;
    }
    if (going.size > 0) changes.push([edited, sheet]);
    for (const move of pruner.moves) remarks.add(move);
  }
  for (const [edited, sheet] of changes) await edited.set(sheet);
  const none = judges.some(({ landed }) => landed.size > 0)
    ? 'No line was pruned.'
    : 'No topic has landed in the base.';
  return {
    message: going.size > 0 ? `Pruned ${count(going.size, 'landed topic')}:` : none,
    details: [...going.values(), ...remarks],
  };
}

/** None if it has no base. */
async function judgeOf(context: Context, branch: string): Promise<Judge[]> {
  const { outline, home, lines, built, position } = await readLines(
    context,
    await loadSheet(context, branch),
    0,
  );
  if (!home?.commit) return [];
  const landed = new Map<MergeStep, TopicStatus>();
  for (const { step, topic } of lines) {
    if (!isMerge(step)) continue;
    if (topic?.state === 'merged') landed.set(step, topic);
    else if (step.origin === 'line') warnIfClosed(context, step, home);
  }
  const isBehind =
    outline.appends &&
    position.tip !== null &&
    !(await isAncestor(context.repo.git, home.commit, position.tip));
  const awaited = [...landed].flatMap(([step, { landedBy }]) => {
    const { commit, unpinned } = step.topic;
    const isLater = (unpinned ?? commit) !== (built.commits.get(step) ?? commit);
    return isBehind && landedBy !== 'merge' && isLater ? step : [];
  });
  const [base, steps] = [{ ...home, commit: home.commit }, outline.all.filter(isStep)];
  return [{ branch, base, steps, landed, awaited: new Set(awaited) }];
}

/** Why a landed topic stays: a problem, or a remark if there is nothing wrong with that. */
async function obstacleTo(
  context: Context,
  sheets: EditedSheets,
  scope: SheetScope,
  judge: Judge,
  step: MergeStep,
): Promise<Problem | string | undefined> {
  const label = labelOf(step);
  if (!lineOfStep((await sheets.open(step.sheet)).sheet, step)) {
    return `${label} has landed, and has no line: it leaves ${step.sheet} once its ${step.topic.from ? 'request is closed' : 'branch is deleted'}`;
  }
  if (await hasSheet(context.repo, branchNameOf(step.topic))) {
    return `${label} has nothing new today, but it is an integration branch, so it stays`;
  }
  if (!scope.own.includes(step.sheet)) {
    const { message, hints } = sharedSheetProblem(scope, step.sheet, label, {
      prune: true,
      all: true,
    });
    return { message: `${message}, so it is not pruned`, hints };
  }
  let doubt = await doubtAbout(context, step.topic, judge.base.commit);
  for (const name of new Set([step.sheet, judge.branch])) {
    const pruner = new FixupPruner(context, await sheets.open(name), judge);
    doubt ??= pruner.obstacleTo(step, scope.own.includes(name));
  }
  return doubt === undefined ? undefined : { message: `'${label}' is not pruned: ${doubt}` };
}

/** The same in every build that includes its sheet. */
function ownKey({ key }: Step): string {
  return key.slice(key.lastIndexOf('\n') + 1);
}

function warnIfClosed({ listener }: Context, step: MergeStep, base: Topic): void {
  const { topic, sheet, line } = step;
  const request = topic.from?.request;
  if (!request?.state || request.state === 'open') return;
  listener.warn({
    message: isPinned(step)
      ? `'${topic.rev}' was ${request.state}, but its pinned version has not landed in '${base.localRev}', so it stays`
      : `'${topic.rev}' was ${request.state} without landing in '${base.localRev}', so it stays`,
    at: sheetLine(sheet, line),
    details: [describeRequest(request)],
    hints: [advice`to drop it, run: ${{ remove: [topic.rev], name: sheet }}`],
  });
}

/** Why what has landed may not be what the line means in another clone. */
async function doubtAbout(
  context: Context,
  topic: Topic,
  base: Oid | null,
): Promise<string | undefined> {
  const { repo } = context;
  const holdings = base ? new Holdings(context, base, [topic]) : undefined;
  if (
    topic.unpinned &&
    topic.unpinned !== topic.commit &&
    !(await holdings?.hasLanded(topic, topic.unpinned))
  ) {
    return 'it is pinned, and its branch has moved on';
  }
  if (topic.shadowsBranch) return 'what has landed is not the branch of that name';
  const theirs = await remoteCopyOf(context, topic);
  if (!theirs || !topic.commit || !base || theirs.commit === topic.commit) return undefined;
  const unlanded = await commitGraph(repo.git, {
    from: [theirs.commit],
    not: [base, topic.commit],
  });
  if (
    unlanded.size === 0 ||
    (await holdings?.hasLanded(topic, theirs.commit)) ||
    (await onceHad(repo, theirs.name, theirs.commit))
  ) {
    return undefined;
  }
  return `'${theirs.copy}' has ${count(unlanded.size, 'commit')} that your branch lacks`;
}
