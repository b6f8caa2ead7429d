// The end of a command on a workspace, to paste into a pull request.
import { verdictOf } from '../../model/run.ts';
import type { LockChange, RepositoryResult, WorkspaceReport } from '../../model/workspace.ts';
import type { Problem } from '../../problem.ts';
import {
  cellsOf,
  finishedLines,
  headings,
  lockChangeText,
  lockLines,
} from '../phrases/workspace.ts';
import { joinLines } from '../screen/plain-text.ts';
import { name, section, text } from './escape.ts';
import { commitItem, diffMarkdown, runMarkdown, statusMarkdown } from './reports.ts';

const maxCommits = 10;

export function workspaceMarkdown(report: WorkspaceReport): string {
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const rows = report.repositories.map((result) =>
    row(
      cellsOf(result).map((cell, index) =>
        cell && [0, 1, 3].includes(index) ? name(cell) : text(cell),
      ),
    ),
  );
  return (
    joinLines([
      `# Workspace ${name(report.file)}`,
      '',
      row(headings),
      row(headings.map(() => '---')),
      ...rows,
      ...lockLines(report).flatMap((line) => ['', text(line)]),
      ...section(
        'Lines that can go',
        finishedLines(report).map((line) => [`- ${text(line)}`]),
      ),
    ]) + report.repositories.map(repositoryMarkdown).join('')
  );
}

function repositoryMarkdown({
  folder,
  reports,
  errors,
  warnings,
  againstLock,
}: RepositoryResult): string {
  const problem = ({ message, at }: Problem): string[] => [
    `- ${text(at ? `${at.source}, line ${at.line}: ${message}` : message)}`,
  ];
  const own = joinLines([
    ...section('Errors', errors.map(problem)),
    ...section('Warnings', warnings.map(problem)),
    ...section('Changes against the lock', (againstLock?.changes ?? []).map(changeItem)),
  ]);
  const usual = reports.flatMap((report) => {
    if (report.kind === 'status') return statusMarkdown(report.status);
    if (report.kind === 'diff') return diffMarkdown(report.diff);
    if (report.kind !== 'run') return [];
    const isPlain =
      ['dry-run', 'unchanged'].includes(report.report.outcome) &&
      verdictOf(report.report) === 'done';
    return isPlain ? [] : runMarkdown(report.report);
  });
  const body = own + usual.map((each) => `\n${each.replace(/^##/gm, '###')}`).join('');
  return body === '' ? '' : `\n## ${name(folder)}\n${body}`;
}

function changeItem(change: LockChange): string[] {
  const more = change.commits.length - maxCommits;
  return [
    `- ${name(change.name)}: ${text(lockChangeText(change))}`,
    ...change.commits.slice(0, maxCommits).map(commitItem),
    ...(more > 0 ? [`  - and ${more} more`] : []),
  ];
}
