// --status: the state of each topic, from a few walks of history that all topics share.
import { readCommit, timeOf } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import { findBranchTip } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { commitGraph, listCommits, reachable, type CommitSummary } from '../../git/rev-list.ts';
import { collecting, type Problem } from '../../problem.ts';
import { Forbidden, type Violation } from '../../replay/core/forbidden.ts';
import type { Context } from '../../replay/core/listener.ts';
import { missingSteps } from '../../replay/plan/missing.ts';
import { outlineSheet, type Outline } from '../../replay/plan/outline.ts';
import { instructionFor } from '../../replay/plan/registry.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { loadCheckpoint, type Run, type Settings } from '../../store/checkpoint.ts';
import { describeStep, type Step, type StepResult } from '../../store/step.ts';
import { count } from '../../wording.ts';
import { readAsBuilt, type AsBuilt } from './as-built.ts';
import { findLandings, type Landing, type TopicHistory } from './landed.ts';

export type TopicState = 'merged' | 'up-to-date' | 'changed' | 'missing';

export interface Topic {
  state: TopicState;
  /** Its commits that the base lacks, newest first. */
  commits: (CommitSummary & { inBase: boolean })[];
  author?: string;
  /** When its tip was committed, in seconds. */
  time?: number;
  landedBy?: 'merge' | 'rebase' | 'squash';
  /** How it differs from what the branch holds. */
  change?: 'new' | 'advanced' | 'rewritten';
  /** How many of its commits the branch lacks. */
  unbuilt?: number;
}

export interface StatusLine {
  step: Step;
  /** For a merge. */
  topic?: Topic;
  /** If the last build left it out or held it back. */
  setback?: StepResult;
  violation?: Violation;
  /** What the instruction has to add, such as the patches of a series. */
  details?: string[];
  /** The steps that it gave and that the last build left out. */
  parts?: AsBuilt['setbacks'];
}

export interface Status {
  branch: string;
  base: { rev: string; commit: Oid | null } | null;
  /** Why a rebuild is due; empty if it is not. */
  staleBecause: string[];
  lines: StatusLine[];
  /** The run that is stopped in this work tree, if it builds this branch. */
  run: Run | undefined;
}

export async function readStatus(
  context: Context,
  sheet: Sheet,
  { prefix, remote }: Settings,
): Promise<Status> {
  const { repo, listener } = context;
  const [outline, tip] = await Promise.all([
    outlineSheet(context, sheet, prefix),
    findBranchTip(repo, sheet.name, remote),
  ]);
  if (outline.base?.commit === null) {
    for (const problem of await missingSteps(repo, [outline.base])) listener.warn(problem);
  }
  const base = outline.base?.commit ?? undefined;
  const tips = outline.all.flatMap((step) => (step.instruction === 'merge' && step.commit) || []);

  const built = await readAsBuilt(repo, sheet.name, tip, outline);
  const [commits, unbuilt] = await Promise.all([
    listCommits(
      repo.git,
      { from: [...tips, ...built.commits.values()], not: [base ?? tip ?? []].flat() },
      '--ignore-missing',
    ),
    commitGraph(repo.git, { from: [...tips, base ?? []].flat(), not: tip ? [tip] : [] }),
  ]);
  const histories = historiesOf(commits, tips);
  const landings = base === undefined ? [] : await findLandings(repo, base, histories);
  const outsideBase = new Set(commits.map(({ id }) => id));

  const forbidden = await Forbidden.load(repo.git, outline.forbids, base ?? tip);

  const lineOf = async (step: Step): Promise<StatusLine> => {
    const setback = built.setbacks.find(
      (each) => each.step.instruction === step.instruction && each.step.name === step.name,
    )?.result;
    if (step.instruction !== 'merge') {
      return {
        step,
        setback,
        violation:
          instructionFor(step.instruction).droppable &&
          forbidden.violatedBy(new Set([step.commit ?? ''])),
        details: await detailsOf(context, step, tip ?? base),
        parts: built.setbacks.filter((each) => each.within === step.name),
      };
    }
    const index = tips.indexOf(step.commit ?? '');
    const history = histories[index];
    if (!history) return { step, setback, topic: { state: 'missing', commits: [] } };
    const was = built.commits.get(step);
    const wasDropped =
      was !== undefined && outsideBase.has(was) && !history.commits.some(({ id }) => id === was);
    const facts = {
      landing: landings[index],
      was,
      wasDropped,
      unbuilt: history.commits.filter(({ id }) => unbuilt.has(id)).length,
    };
    const violation = forbidden.violatedBy(new Set(history.commits.map(({ id }) => id)));
    return { step, setback, violation, topic: await topicOf(repo, history, facts) };
  };
  const lines = await Promise.all(outline.all.map(lineOf));
  const run = loadCheckpoint(repo);
  return {
    branch: sheet.name,
    base: outline.base ? { rev: outline.base.name, commit: base ?? null } : null,
    staleBecause:
      tip === null
        ? ['it has not been built']
        : staleness(outline, built, lines, base !== undefined && unbuilt.has(base)),
    lines,
    run: run?.builds.some((build) => build.sheet === sheet.name) ? run : undefined,
  };
}

/** What `--exit-code` tests. */
export function isReleasable({ base, staleBecause, lines }: Status): boolean {
  return (
    staleBecause.length === 0 &&
    base?.commit !== null &&
    lines.every(({ step, violation }) => step.commit !== null && !violation)
  );
}

async function detailsOf(context: Context, step: Step, tip: Oid | undefined): Promise<string[]> {
  const problems: Problem[] = [];
  let details: string[] | undefined;
  if (tip && step.commit !== null) {
    await collecting(
      problems,
      async () => (details = await instructionFor(step.instruction).describe?.(step, context, tip)),
    );
  }
  return details ?? problems.map(({ message }) => message);
}

interface Facts {
  /** Undefined if there is no base to land in. */
  landing: Landing | undefined;
  /** The commit that was built, and whether the topic has lost it since. */
  was: Oid | undefined;
  wasDropped: boolean;
  unbuilt: number;
}

async function topicOf(
  repo: Repository,
  history: TopicHistory,
  { landing, was, wasDropped, unbuilt }: Facts,
): Promise<Topic> {
  const commits = history.commits.map((commit) => ({
    ...commit,
    inBase: landing?.same.has(commit.id) ?? false,
  }));
  const tip = await readCommit(repo, history.tip);
  const about = {
    commits,
    author: commits[0]?.author ?? tip.author.replace(/ <.*/, ''),
    time: timeOf(tip.committer),
  };
  const landedBy = landing && (commits.length === 0 ? 'merge' : landing.by);
  if (landedBy) return { ...about, state: 'merged', landedBy };
  if (unbuilt === 0 && !wasDropped) return { ...about, state: 'up-to-date' };
  const change = wasDropped
    ? 'rewritten'
    : was !== undefined || unbuilt < commits.length
      ? 'advanced'
      : 'new';
  return { ...about, state: 'changed', change, unbuilt };
}

function staleness(
  { base, steps }: Outline,
  built: AsBuilt,
  lines: readonly StatusLine[],
  lacksBase: boolean,
): string[] {
  const baseMoved = base?.commit && (lacksBase || (built.base ?? base.commit) !== base.commit);
  const changed = lines.filter(
    ({ step, topic }) => topic?.state === 'changed' && steps.includes(step),
  );
  const moved = steps.filter(
    (step) =>
      step.instruction !== 'merge' &&
      step.commit &&
      (built.commits.get(step) ?? step.commit) !== step.commit,
  );
  const absent = built.setbacks.filter(
    ({ step }) =>
      !lines.some((line) => line.step.name === step.name && line.topic?.state === 'merged'),
  );
  return [
    ...(baseMoved ? [`the base '${base.name}' has moved`] : []),
    ...(built.sheetChanged ? ['the sheet has changed'] : []),
    ...(changed.length > 0 ? [`${count(changed.length, 'topic has', 'topics have')} changed`] : []),
    ...moved.map((step) => `'${describeStep(step)}' has changed`),
    ...(absent.length > 0 ? [`the last build lacks ${count(absent.length, 'step')}`] : []),
  ];
}

function historiesOf(commits: readonly CommitSummary[], tips: readonly Oid[]): TopicHistory[] {
  const graph = new Map(commits.map(({ id, parents }) => [id, parents]));
  const position = new Map(commits.map(({ id }, index) => [id, index]));
  return tips.map((tip) => {
    const positions = [...reachable(graph, [tip])]
      .map((id) => position.get(id) ?? 0)
      .sort((one, other) => one - other);
    return { tip, commits: positions.flatMap((index) => commits[index] ?? []) };
  });
}
