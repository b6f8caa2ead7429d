// The report before a release, to paste into a mail or a request.
import { gateFailures, type Status, type StatusLine } from '../../model/status.ts';
import { labelOf } from '../../model/step.ts';
import { newsFacts, newsGroups, placedCommits, sinceText } from '../phrases/news.ts';
import { joinLines } from '../screen/plain-text.ts';
import { name, section, text } from './escape.ts';
import { commitItem } from './reports.ts';

export function newsMarkdown(status: Status): string {
  const failures = gateFailures(status);
  return joinLines([
    `## What's cooking in ${name(status.branch)}`,
    '',
    `What has happened ${text(sinceText(status))}.`,
    failures.length > 0
      ? `It is not fit to release: ${text(failures.join('; '))}.`
      : 'It is fit to release.',
    ...newsGroups(status).flatMap(({ title, lines }) =>
      section(
        text(title),
        lines.map((line) => itemOf(status, line)),
      ),
    ),
  ]);
}

function itemOf(status: Status, line: StatusLine): string[] {
  const { step, remark } = line;
  const {
    about: [first, ...more],
    alerts,
  } = newsFacts(status, line);
  return [
    `- ${name(labelOf(step))}${first ? `: ${text(first)}` : ''}`,
    ...more.map((each) => `  - ${text(each)}`),
    ...alerts.map((alert) => `  - **${text(alert)}**`),
    ...(remark ? [`  - Remark: ${text(remark)}`] : []),
    ...placedCommits(line).map(({ commit, place }) =>
      `${commitItem(commit)} ${text(place)}`.trimEnd(),
    ),
    ...(step.note ? step.note.split('\n').map((each) => `  > ${text(each)}`.trimEnd()) : []),
  ];
}
