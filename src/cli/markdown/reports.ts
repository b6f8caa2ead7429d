// Reports to paste into a mail, a pull request or a CI summary. What needs attention comes first.
import { type Build, tipOf } from '../../model/build.ts';
import { reviewCommand } from '../../model/command.ts';
import { describeOwnLines } from '../../model/conflict.ts';
import type { CommitTitle } from '../../model/objects.ts';
import type { Change, Diff } from '../../model/report.ts';
import type { StepResult } from '../../model/result.ts';
import { describeRule } from '../../model/rule.ts';
import { isPublished, type RunReport, stepsSoFar } from '../../model/run.ts';
import type { Holder, Status, StatusLine } from '../../model/status.ts';
import { describeStep, labelOf, type Step } from '../../model/step.ts';
import { shortId } from '../../wording.ts';
import { commandText } from '../../words/hints.ts';
import { reasonText } from '../../words/reasons.ts';
import {
  changeText,
  culpritsText,
  outcomeText,
  progressText,
  requestText,
  topicFacts,
  unlistedText,
} from '../phrases/phrases.ts';
import { joinLines } from '../screen/plain-text.ts';
import { codeBlock, name, section, text } from './escape.ts';

export function statusMarkdown({
  branch,
  base,
  home,
  staleBecause,
  blockedBecause,
  lines,
  run,
}: Status): string {
  const headings = {
    missing: 'Not found',
    changed: 'Changed',
    'up-to-date': 'Up to date',
    merged: `Merged to ${name(home?.localRev ?? 'the base')}`,
  };
  return joinLines([
    `## Status of ${name(branch)}${base ? ` on ${name(base.localRev)}` : ''}`,
    '',
    staleBecause.length > 0
      ? `A rebuild is due: ${text(staleBecause.join('; '))}.`
      : 'No rebuild is due.',
    ...(blockedBecause.length > 0
      ? ['', `It is not fit to release: ${text(blockedBecause.join('; '))}.`]
      : []),
    ...(run ? ['', `${text(progressText(run).title)}.`] : []),
    ...section('Reverted', lines.filter(({ topic }) => topic?.isReverted).map(statusItem)),
    ...Object.entries(headings).flatMap(([state, heading]) =>
      byHolders(
        heading,
        lines.filter(({ topic }) => topic?.state === state && !topic.isReverted),
      ),
    ),
    ...section('Other steps', lines.filter(({ topic }) => !topic).map(statusItem)),
  ]);
}

export function runMarkdown(report: RunReport): string {
  return report.run.builds.map((build) => buildMarkdown(report, build)).join('\n');
}

export function diffMarkdown({ branch, from, to, base, topics, otherSteps }: Diff): string {
  const headings = {
    dropped: 'Dropped',
    rewritten: 'Rewritten',
    advanced: 'Advanced',
    added: 'Added',
  };
  const item = (change: Change): string[] => [
    `- ${name(change.name)}: ${text(changeText(change))}`,
    ...change.commits.map(commitItem),
    ...(change.patch ? codeBlock(change.patch) : []),
  ];
  return joinLines([
    `## Changes in ${name(branch)}`,
    '',
    `From ${from ? name(shortId(from.tip)) : 'nothing'} to ${name(shortId(to.tip))}.`,
    base
      ? `The base ${name(base.name)} ${base.change === 'advanced' ? 'advanced' : 'was rewritten'}: ${text(changeText(base))}.`
      : 'The base is the same.',
    ...Object.entries(headings).flatMap(([kind, heading]) =>
      section(
        heading,
        [...topics, ...otherSteps].filter(({ change }) => change === kind).map(item),
      ),
    ),
  ]);
}

/** A section for each set of other branches that hold topics, with what has cooked longest first. */
function byHolders(heading: string, lines: readonly StatusLine[]): string[] {
  const holdersOf = ({ topic }: StatusLine): readonly Holder[] =>
    topic?.state === 'merged' ? [] : (topic?.alsoIn ?? []).filter(({ isReverted }) => !isReverted);
  const titleOf = (line: StatusLine): string =>
    holdersOf(line)
      .map(({ branch }) => name(branch))
      .join(' and ');
  const sinceOf = (line: StatusLine): number => holdersOf(line)[0]?.since ?? 0;
  return [...new Set(lines.map(titleOf))]
    .sort()
    .reverse()
    .flatMap((title) =>
      section(
        title ? `${heading}, and in ${title}` : heading,
        lines
          .filter((line) => titleOf(line) === title)
          .sort((one, other) => sinceOf(one) - sinceOf(other))
          .map(statusItem),
      ),
    );
}

function statusItem(line: StatusLine): string[] {
  const { step, topic } = line;
  const [facts, ...alerts] = topicFacts(line).map(text);
  const note =
    step.note === '' || step.kind === '.'
      ? []
      : step.note.split('\n').map((each) => `  > ${text(each)}`.trimEnd());
  return [
    `- ${name(topic ? labelOf(step) : describeStep(step))}${facts ? `: ${facts}` : ''}`,
    ...requestText(line).map((each) => `  - ${text(each)}`),
    ...alerts.map((alert) => `  - **${alert}**`),
    ...note,
    ...(line.details ?? []).map((detail) => `  - ${text(detail)}`),
    ...(topic?.commits ?? []).map(commitItem),
    ...unlistedText(topic).map((each) => `  - ${each}`),
  ];
}

export function commitItem({ id, subject }: CommitTitle): string {
  return `  - \`${shortId(id)}\` ${text(subject)}`;
}

const groups: Record<string, StepResult['outcome'][]> = {
  'In the way': ['conflict', 'failed'],
  'Left out': ['skipped'],
  'Held back': ['held'],
  'Merged with resolutions': ['resolved'],
  Merged: ['merged', 'applied', 'reused'],
  'Already contained': ['contained'],
};

function buildMarkdown(report: RunReport, build: Build): string {
  const { outcome, run, failure } = report;
  const steps = stepsSoFar(run, build);
  const item = (step: Step, result: StepResult): string[] => {
    const isTrouble = !['resolved', 'reused', 'contained'].includes(result.outcome);
    const why = ['conflict', 'failed'].includes(result.outcome)
      ? [...culpritsText(build, result), reasonText(result) || []].flat().join('; ')
      : outcomeText(result);
    const title = name(step.kind === 'merge' ? labelOf(step) : describeStep(step));
    return [
      `- ${title}${isTrouble && why ? `: ${text(why)}` : ''}`,
      ...(isTrouble ? (result.conflicts ?? []) : []).map(
        (path) =>
          `  - ${name(path)}${result.suggested?.includes(path) ? ': a suggestion is waiting' : ''}`,
      ),
      ...(result.rules ?? []).map(
        ({ path, rule }) => `  - ${name(path)}: settled by ${text(describeRule(rule))}`,
      ),
    ];
  };
  const endings = {
    built: 'Built',
    unchanged: 'Nothing is new',
    stopped: 'Stopped',
    'not-built': 'Not built',
    'dry-run': 'Dry run; nothing has changed',
  };
  return joinLines([
    `## Build of ${name(build.branch)} on ${name(build.base.localRev)}`,
    '',
    `${endings[outcome]}${isPublished(report) ? `: ${name(shortId(tipOf(build)))}` : ''}${failure ? `: ${text(failure.message)}` : ''}.`,
    ...section(
      'Resolutions to review',
      (report.firstUses ?? [])
        .filter(({ sheet }) => sheet === build.sheet)
        .map((use) => [
          `- ${text(describeOwnLines(use))}`,
          `  - ${name(commandText(reviewCommand(use.sheet, use.topic)))}`,
        ]),
    ),
    ...Object.entries(groups).flatMap(([heading, outcomes]) =>
      section(
        heading,
        steps
          .filter(({ result }) => outcomes.includes(result.outcome))
          .map(({ step, result }) => item(step, result)),
      ),
    ),
  ]);
}
