// The sentences that the text and Markdown reports share. None is escaped yet.
import type { Build } from '../../model/build.ts';
import type { Change } from '../../model/report.ts';
import type { StepResult } from '../../model/result.ts';
import { buildsBefore, currentBuild, type Run } from '../../model/run.ts';
import { describeRequest } from '../../model/source.ts';
import type { Status, StatusLine, TopicStatus } from '../../model/status.ts';
import { describeStep, labelOf, nameOf, topicOf } from '../../model/step.ts';
import { age, timeSince } from '../../model/time.ts';
import { describeViolation } from '../../model/violation.ts';
import { count, firstLine, shortId } from '../../wording.ts';
import { droppedText, reasonText } from '../../words/reasons.ts';

export function stateText(
  { home }: Pick<Status, 'home'>,
  { state, isReverted }: TopicStatus,
): string {
  if (isReverted) return 'reverted';
  return {
    merged: `merged to ${home?.localRev ?? 'the base'}`,
    'up-to-date': 'up-to-date',
    changed: 'branch changed',
    missing: 'branch not found',
  }[state];
}

/** Who, when and how much; then what became of it. */
export function topicFacts({ topic, setback, violation, parts = [] }: StatusLine): string[] {
  const facts: string[] = [];
  if (topic?.time !== undefined) {
    const size = topic.size > 0 ? [count(topic.size, 'commit')] : [];
    const landing =
      topic.landedBy && topic.landedBy !== 'merge' ? `landed by ${topic.landedBy}` : undefined;
    const changes = {
      new: 'not built yet',
      advanced: `has new commits (${topic.unbuilt ?? 0})`,
      rewritten: 'rewritten',
    };
    const remark =
      landing ??
      (topic.change && !(setback && topic.change === 'new') ? changes[topic.change] : undefined);
    facts.push(
      [topic.author, age(topic.time), ...size].join(', ') +
        [remark ?? [], pinText(topic), holdersText(topic)]
          .flat()
          .map((text) => `; ${text}`)
          .join(''),
    );
  }
  if (topic?.isReverted) {
    facts.push('a merge that brought it was reverted; see --reapply in git-reintegrate-sheet(5)');
  }
  if (violation) facts.push(...describeViolation(violation).slice(0, 1));
  facts.push(
    ...parts.map(({ step, result }) => `last build: ${describeStep(step)}: ${outcomeText(result)}`),
  );
  return setback ? [...facts, `last build: ${outcomeText(setback)}`] : facts;
}

/** The line that stands for the commits that are not listed, if there are any. */
export function unlistedText(topic: TopicStatus | undefined): string[] {
  const more = topic ? topic.size - topic.commits.length : 0;
  return more > 0 ? [`and ${more} more; -v lists all`] : [];
}

/** Nothing unless a forge has said more of it than its number. */
export function requestText({ step }: StatusLine): string[] {
  const request = topicOf(step)?.from?.request;
  return request?.title === undefined ? [] : [describeRequest(request)];
}

function pinText({ pinnedBehind }: TopicStatus): string[] {
  if (pinnedBehind === undefined) return [];
  if (pinnedBehind === null) return ['pinned, and its branch is gone'];
  return [
    pinnedBehind > 0 ? `pinned, ${count(pinnedBehind, 'commit')} behind its branch` : 'pinned',
  ];
}

function holdersText({ alsoIn = [], state }: TopicStatus): string[] {
  return state === 'merged'
    ? []
    : alsoIn.map(({ branch, since, isReverted }) =>
        isReverted
          ? `reverted in ${branch}`
          : `in ${branch}${since === undefined ? '' : ` for ${timeSince(since)}`}`,
      );
}

/** Empty for a step that simply went in. */
export function outcomeText(result: StepResult): string {
  const [{ outcome, held }, reason] = [result, reasonText(result)];
  if (outcome === 'merged' || outcome === 'applied') return reason;
  if (outcome === 'contained') return reason || 'already contained';
  if (outcome === 'skipped') return `left out: ${firstLine(reason)}`;
  return held
    ? `held back at ${shortId(held.commit)}, as built ${age(held.since)}: ${reason}`
    : outcome;
}

/** Each conflicted path. */
export function conflictsText({ conflicts = [], suggested = [] }: StepResult): string[] {
  return conflicts.map((path) =>
    suggested.includes(path) ? `${path} (a suggestion is waiting)` : path,
  );
}

export function culpritsText(
  build: Pick<Build, 'base' | 'steps'>,
  { conflictsWith = [] }: StepResult,
): string[] {
  const names = conflictsWith.map((name) => {
    const step = build.steps.find((each) => nameOf(each) === name);
    return step ? labelOf(step) : `the base, ${name}`;
  });
  return names.length > 0 ? [`it conflicts with ${names.join(', ')}`] : [];
}

/** Where a run stands, and the steps after that one. */
export function progressText(run: Run): { title: string; left: string[] } {
  const build = currentBuild(run);
  const index = build?.results.length ?? 0;
  const step = build?.steps[index];
  if (!build || !step) return { title: `A run on ${run.branch} is about to finish`, left: [] };
  const how =
    run.phase.kind === 'stopped'
      ? `stopped (${run.phase.reason})`
      : 'is running, or was cut short,';
  const later = run.builds
    .slice(buildsBefore(run, build).length + 1)
    .map(({ branch }) => `then the branch ${branch}`);
  return {
    title: `The build of ${build.branch} ${how} at [${index + 1}/${build.steps.length}] ${describeStep(step)}`,
    left: [...build.steps.slice(index + 1).map((each) => describeStep(each)), ...later],
  };
}

export function changeText(whole: Change): string {
  const { change, from, to, commits } = whole;
  if (change === 'dropped') return droppedText(whole) ?? '';
  const size = count(commits.length, change === 'added' ? 'commit' : 'new commit');
  const ids = [from ?? [], to ?? []].flat().map(shortId).join(' -> ');
  return commits.length > 0 ? `${ids}, ${size}` : ids;
}
