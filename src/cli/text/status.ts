// --status for a terminal: a line per topic from column zero, and the detail indented below it.
import type { Status, Topic, TopicState } from '../../commands/status/status.ts';
import { describeStep, type Step } from '../../store/step.ts';
import { shortId } from '../../wording.ts';
import type { Palette } from '../screen/palette.ts';
import { columns, fit, indented, joinLines, padTo, plain } from '../screen/plain-text.ts';

const marks: Record<TopicState, string> = {
  merged: '+',
  'up-to-date': '*',
  changed: '-',
  missing: '.',
};

export function renderStatus(status: Status, palette: Palette, width: number | undefined): string {
  const names = status.lines.flatMap(({ step, topic }) => (topic ? columns(plain(step.name)) : []));
  const nameWidth = Math.max(0, ...names);
  const blocks = status.lines.map(({ step, topic }) => {
    if (!topic) return otherLines(step, palette);
    const paint = paintFor(topic.state, palette);
    const title = `${marks[topic.state]} ${padTo(plain(step.name), nameWidth)}  (${plain(stateText(status, topic.state))})`;
    const detail = [...indented(step.note, '  '), ...commitLines(topic, palette, width)];
    return [paint(title), ...detail, ...(detail.length > 0 ? [''] : [])];
  });
  return joinLines(blocks.flat()).replace(/\n\n$/, '\n');
}

export function stateText({ base }: Status, state: TopicState): string {
  return {
    merged: `merged to ${base?.rev ?? 'the base'}`,
    'up-to-date': 'up-to-date',
    changed: 'branch changed',
    missing: 'branch not found',
  }[state];
}

export function paintFor(state: TopicState, palette: Palette): (text: string) => string {
  return {
    merged: palette.merged,
    'up-to-date': palette.uptodate,
    changed: palette.changed,
    missing: palette.bad,
  }[state];
}

function commitLines({ commits }: Topic, palette: Palette, width: number | undefined): string[] {
  return commits.map(
    ({ id, subject, inBase }) =>
      `  ${inBase ? '=' : '+'} ${palette.warn(shortId(id))} ${fit(plain(subject), width && width - 15)}`,
  );
}

function otherLines(step: Step, palette: Palette): string[] {
  const title = plain(describeStep(step));
  if (step.instruction === '.') return [palette.dim(title)];
  const note = step.instruction === 'commit' ? step.note.slice(step.name.length).trim() : step.note;
  return [
    step.commit === null ? palette.bad(`${title}  (not found)`) : title,
    ...indented(note, '  '),
  ];
}
