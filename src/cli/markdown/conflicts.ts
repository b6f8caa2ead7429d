// --conflicts as Markdown.
import type { Clash, Forecast } from '../../model/forecast.ts';
import { clashFiles, clashSections, clashState, clashSummary } from '../phrases/clashes.ts';
import { name, section, text } from './escape.ts';

export function clashesMarkdown(forecast: Forecast): string {
  const itemOf = (clash: Clash): string[] => [
    `- ${clash.topics.map(name).join(' and ')}: ${clashState(clash)}`,
    ...clashFiles(clash).map((path) => `  - ${clash.files.includes(path) ? name(path) : path}`),
  ];
  return [
    `## Conflicts in ${name(forecast.branch)}`,
    '',
    clashSummary(forecast),
    ...clashSections(forecast).flatMap(({ title, clashes }) =>
      section(text(title), clashes.map(itemOf)),
    ),
    ...section(
      'Can land together',
      forecast.clean.map((topic) => [`- ${name(topic)}`]),
    ),
  ].join('\n');
}
