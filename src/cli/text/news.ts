// --status --since and --status --topic for a terminal.
import type { Status, StatusLine } from '../../model/status.ts';
import { describeStep, labelOf } from '../../model/step.ts';
import { newsFacts, newsGroups, placedCommits, sinceText } from '../phrases/news.ts';
import { stateText } from '../phrases/phrases.ts';
import type { Palette } from '../screen/palette.ts';
import { indented, joinLines, plain, wrap } from '../screen/plain-text.ts';
import { commitLine, marks, paintFor } from './status.ts';

export function renderNews(status: Status, palette: Palette, width: number | undefined): string {
  const groups = newsGroups(status).flatMap(({ title, lines }) => [
    '',
    palette.bold(`[${plain(title)}]`),
    ...lines.flatMap((line) => [
      '',
      `* ${plain(labelOf(line.step))}`,
      ...detailsOf(status, line, palette, width),
    ]),
  ]);
  return joinLines([
    palette.bold(`What's cooking in ${plain(status.branch)}, ${sinceText(status)}`),
    ...groups,
  ]);
}

export function renderTopics(status: Status, palette: Palette, width: number | undefined): string {
  const blocks = status.lines.map((line) => {
    const { step, topic, details = [] } = line;
    if (!topic) {
      return joinLines([plain(describeStep(step)), ...details.map((text) => `  ${plain(text)}`)]);
    }
    const title = `${marks[topic.state]} ${labelOf(step)}  (${stateText(status, topic)})`;
    return joinLines([
      paintFor(topic.state, palette)(plain(title)),
      ...detailsOf(status, line, palette, width),
    ]);
  });
  return blocks.join('\n');
}

function detailsOf(
  status: Status,
  line: StatusLine,
  palette: Palette,
  width: number | undefined,
): string[] {
  const { about, alerts } = newsFacts(status, line);
  const wrapped = (texts: readonly string[]): string[] =>
    texts.flatMap((text) => wrap(`  ${plain(text)}`, width));
  return [
    ...wrapped(about).map(palette.dim),
    ...wrapped(alerts).map(palette.bad),
    ...placedCommits(line).map(({ commit, place }) => {
      const mark = line.topic?.inBase?.includes(commit.id) ? '=' : '+';
      const room = width && Math.max(30, width - place.length - 1);
      return commitLine(mark, commit, palette, room) + (place && ` ${palette.dim(plain(place))}`);
    }),
    ...indented(line.step.note, '  ').flatMap((text) => wrap(text, width)),
    ...wrapped(line.remark ? [`Remark: ${line.remark}`] : []).map(palette.bold),
  ];
}
