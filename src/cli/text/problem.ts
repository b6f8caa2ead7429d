// Errors, warnings and notes, in the manner of git.
import type { Location, WordedProblem } from '../../worded-problem.ts';
import type { Palette } from '../screen/palette.ts';
import { columns, joinLines, plain } from '../screen/plain-text.ts';

export type Severity = 'fatal' | 'error' | 'warning' | 'note' | 'stopped';

const maxDetails = 30;
const excerptWidth = 100;

export function renderProblem(
  severity: Severity,
  problem: WordedProblem,
  palette: Palette,
): string {
  const { message, at, details = [], hints = [] } = problem;
  const paint = {
    fatal: palette.bad,
    error: palette.bad,
    stopped: palette.bad,
    warning: palette.warn,
    note: palette.bold,
  }[severity];
  const place = at
    ? `${at.source}, line ${at.line}${at.column ? `, column ${at.column}` : ''}: `
    : '';
  const more = details.length > maxDetails ? [`... and ${details.length - maxDetails} more`] : [];
  return joinLines([
    `${paint(`${severity}:`)} ${plain(place + message)}`,
    ...(at ? excerpt(at) : []),
    ...[...details.slice(0, maxDetails), ...more].map((detail) => `    ${plain(detail)}`.trimEnd()),
    ...hints.map((hint) => palette.warn(`hint: ${plain(hint)}`)),
  ]);
}

function excerpt({ line, text, column = 1, length = 1 }: Location): string[] {
  if (text === undefined) return [];
  const start = Math.max(0, column - excerptWidth + 20);
  const shown = (from: number, to: number): string =>
    plain(text.slice(from, Math.min(to, start + excerptWidth)).replaceAll('\t', ' '));
  const gutter = String(line).padStart(5);
  const carets = '^'.repeat(Math.max(1, columns(shown(column - 1, column - 1 + length))));
  return [
    `${gutter} | ${shown(start, text.length)}`,
    `${' '.repeat(gutter.length)} | ${' '.repeat(columns(shown(start, column - 1)))}${carets}`,
  ];
}
