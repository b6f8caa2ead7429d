// The end of a command on a workspace, for a terminal.
import { type RepositoryResult, verdictIn, type WorkspaceReport } from '../../model/workspace.ts';
import {
  cellsOf,
  finishedLines,
  headings,
  lockChangeText,
  lockLines,
} from '../phrases/workspace.ts';
import type { Palette } from '../screen/palette.ts';
import { columns, fit, joinLines, padTo, plain } from '../screen/plain-text.ts';
import { renderDiff } from './history.ts';
import { renderStatus } from './status.ts';

export function renderWorkspace(
  report: WorkspaceReport,
  palette: Palette,
  width: number | undefined,
  isVerbose: boolean,
): string {
  const blocks = report.repositories.flatMap((result) => {
    const body = detailsOf(result, palette, width, isVerbose);
    return body === '' ? [] : `${palette.bold(`== ${plain(result.folder)}`)}\n${body}\n`;
  });
  const rows = report.repositories.map((result) => cellsOf(result).map(plain));
  const shown = headings.flatMap((_, index) =>
    rows.some((row) => row[index] !== '') ? index : [],
  );
  const widths = headings.map((heading, index) =>
    Math.max(heading.length, ...rows.map((row) => columns(row[index] ?? ''))),
  );
  const line = (cells: readonly string[]): string =>
    fit(
      shown
        .map((index) => padTo(cells[index] ?? '', widths[index] ?? 0))
        .join('  ')
        .trimEnd(),
      width,
    );
  const paints = {
    done: String,
    incomplete: palette.warn,
    stopped: palette.bad,
    failed: palette.bad,
  };
  const below = [...finishedLines(report), ...lockLines(report)].map(plain);
  return (
    blocks.join('') +
    joinLines([
      palette.dim(line(headings)),
      ...report.repositories.map((result, index) =>
        paints[verdictIn(result)](line(rows[index] ?? [])),
      ),
      ...(below.length > 0 ? ['', ...below] : []),
    ])
  );
}

function detailsOf(
  { reports, againstLock }: RepositoryResult,
  palette: Palette,
  width: number | undefined,
  isVerbose: boolean,
): string {
  const texts = reports.map((report) => {
    if (report.kind === 'diff') return renderDiff(report.diff, palette, width);
    return report.kind === 'status' && isVerbose ? renderStatus(report.status, palette, width) : '';
  });
  const changes = (againstLock?.changes ?? []).map((change) =>
    plain(`${change.name}: ${lockChangeText(change)}`),
  );
  return texts.join('') + joinLines(changes);
}
