// --status for a terminal: a line per topic from column zero, and the detail indented below it.
import type { CommitTitle } from '../../model/objects.ts';
import type { Run } from '../../model/run.ts';
import type { Status, StatusLine, TopicState } from '../../model/status.ts';
import { describeStep, isMissing, labelOf, nameOf } from '../../model/step.ts';
import { count, shortId } from '../../wording.ts';
import {
  progressText,
  requestText,
  stateText,
  topicFacts,
  unlistedText,
} from '../phrases/phrases.ts';
import type { Palette } from '../screen/palette.ts';
import { columns, fit, indented, joinLines, padTo, plain, wrap } from '../screen/plain-text.ts';

export const marks: Record<TopicState, string> = {
  merged: '+',
  'up-to-date': '*',
  changed: '-',
  missing: '.',
};

/** `width` is that of the terminal; other output is never cut or wrapped. */
export function renderStatus(status: Status, palette: Palette, width: number | undefined): string {
  const nameWidth = Math.max(
    0,
    ...status.lines.flatMap(({ step, topic }) => (topic ? columns(plain(labelOf(step))) : [])),
  );
  const blocks = status.lines.map((line, index) => {
    const { step, topic } = line;
    const alerts = topicFacts(line);
    const facts = topic?.time === undefined ? undefined : alerts.shift();
    const detail = [
      ...requestText(line).flatMap((text) => wrap(`  ${plain(text)}`, width)),
      ...(facts ? wrap(`  ${plain(facts)}`, width).map(palette.dim) : []),
      ...alerts.flatMap((alert) => wrap(`  ${plain(alert)}`, width)).map(palette.bad),
      ...indented(noteOf(line), '  ').flatMap((text) => wrap(text, width)),
      ...(line.details ?? []).map((text) => `  ${plain(text)}`),
      ...(topic?.commits ?? []).map((commit) =>
        commitLine(topic?.inBase?.includes(commit.id) ? '=' : '+', commit, palette, width),
      ),
      ...unlistedText(topic).map((text) => palette.dim(`  ... ${text}`)),
    ];
    const title = topic
      ? paintFor(
          topic.state,
          palette,
        )(
          `${marks[topic.state]} ${padTo(plain(labelOf(step)), nameWidth)}  (${plain(stateText(status, topic))})`,
        )
      : otherTitle(line, palette);
    // A fixup stays with its topic.
    const gap =
      (detail.length > 0 || step.kind === 'fixup') &&
      status.lines[index + 1]?.step.kind !== 'fixup';
    return [title, ...detail, ...(gap ? [''] : [])];
  });
  return joinLines([
    ...(status.run ? stopLines(status.run, palette) : []),
    ...blocks.flat(),
  ]).replace(/\n\n$/, '\n');
}

export function paintFor(state: TopicState, palette: Palette): (text: string) => string {
  return {
    merged: palette.merged,
    'up-to-date': palette.uptodate,
    changed: palette.changed,
    missing: palette.bad,
  }[state];
}

export function commitLine(
  mark: string,
  { id, subject }: CommitTitle,
  palette: Palette,
  width: number | undefined,
): string {
  return `  ${mark} ${palette.warn(shortId(id))} ${fit(plain(subject), width && width - 15)}`;
}

function stopLines(run: Run, palette: Palette): string[] {
  const { title, left } = progressText(run);
  return [
    palette.bad(plain(title)),
    `  ${count(left.length, 'step')} left${left.length > 0 ? ':' : ''}`,
    ...left.map((step) => `    ${plain(step)}`),
    '',
  ];
}

function noteOf({ step }: StatusLine): string {
  if (step.kind === '.') return '';
  return step.kind === 'commit' ? step.note.slice(nameOf(step).length).trim() : step.note;
}

function otherTitle({ step }: StatusLine, palette: Palette): string {
  const title = plain(describeStep(step));
  if (step.kind === '.') return palette.dim(title);
  return isMissing(step) ? palette.bad(`${title}  (not found)`) : title;
}
