import { type BuiltStep, builtSteps } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import type { PageBranch } from '../../model/report.ts';
import { wentIn } from '../../model/result.ts';
import { describeStep, isMerge, isTopicStep, labelOf } from '../../model/step.ts';
import { isoTime } from '../../model/time.ts';
import { count, firstLine, shortId } from '../../wording.ts';
import { reasonText } from '../../words/reasons.ts';
import { type Content, folded, html, type Markup } from './markup.ts';

// The page's grid of topics by builds.
const cells = {
  same: { sign: '·', meaning: 'in, unchanged' },
  changed: { sign: '+', meaning: 'new or changed' },
  held: { sign: 'H', meaning: 'held back' },
  out: { sign: '✕', meaning: 'left out' },
  absent: { sign: '', meaning: 'not in the sheet' },
};

type Cell = Readonly<{ kind: keyof typeof cells; title?: string }>;
type Row = Readonly<{ name: string; cells: Cell[] }>;

const rowsUnfolded = 25;

export function buildsSection({ builds, earlier }: PageBranch): Content {
  if (builds.length === 0) return html`<p class="dim">No build is recorded yet.</p>`;
  const records = [...builds.map(({ record }) => record), ...(earlier ? [earlier] : [])];
  const columns = records.map(
    (record) =>
      new Map(
        builtSteps(record)
          .filter(isShown)
          .map((built) => [identityOf(built.step), built]),
      ),
  );
  const steps = new Map(columns.slice(0, builds.length).flatMap((column) => [...column]));
  const rows = [...steps].map(([key, { step }]): Row => ({
    name: isMerge(step) ? labelOf(step, 'rev') : describeStep(step, 'rev'),
    cells: builds.map((_, at) => cellOf(columns[at]?.get(key), columns[at + 1]?.get(key))),
  }));
  const base: Row = {
    name: `the base, ${records[0]?.base.rev ?? ''}`,
    cells: builds.map(({ record }, at) => ({
      kind: record.base.commit === records[at + 1]?.base.commit ? 'same' : 'changed',
    })),
  };
  // Whoever broke most lately comes first.
  const trouble = (row: Row): number =>
    row.cells.findIndex((cell, at) => isTrouble(cell) && !isTrouble(row.cells[at + 1]));
  const troubled = rows
    .filter((row) => trouble(row) >= 0)
    .sort((one, other) => trouble(one) - trouble(other));
  const quiet = rows.filter((row) => trouble(row) < 0);
  const folds = rows.length > rowsUnfolded;
  const top = [...(records[0]?.appends ? [] : [base]), ...troubled, ...(folds ? [] : quiet)];
  return [
    html`<p class="legend">Newest first. ${Object.entries(cells)
      .filter(([, { sign }]) => sign)
      .map(
        ([kind, { sign, meaning }]) =>
          html`<span><i class="${kind}">${sign}</i> ${meaning}</span> `,
      )}</p>`,
    grid(builds, top),
    folds &&
      quiet.length > 0 &&
      folded(`${count(quiet.length, 'topic')} that always went in`, grid(builds, quiet)),
  ];
}

function isTrouble(cell: Cell | undefined): boolean {
  return cell?.kind === 'out' || cell?.kind === 'held';
}

function isShown({ step, result }: BuiltStep): boolean {
  return (isTopicStep(step) && step.origin !== 'prelude') || result.leftOutBy !== undefined;
}

function cellOf(built: BuiltStep | undefined, before: BuiltStep | undefined): Cell {
  if (!built) return { kind: 'absent' };
  const { result, commit } = built;
  if (result.held) return { kind: 'held', title: reasonText(result) };
  if (!wentIn(result)) return { kind: 'out', title: reasonText(result) };
  return { kind: commit === before?.commit ? 'same' : 'changed' };
}

function grid(builds: PageBranch['builds'], rows: readonly Row[]): Markup {
  const heads = builds.map(({ record, undone }) => {
    const time = isoTime(record.time) ?? '';
    return html`<th scope="col" title="${time} ${shortId(record.tip)}"><span>${time.slice(5, 10)}${undone && ' undone'}</span></th>`;
  });
  // prettier-ignore
  const body = rows.map((row) => html`<tr><th scope="row" title="${row.name}">${row.name}</th>${row.cells.map(({ kind, title }) =>
    html`<td class="${kind}"${title !== undefined && html` title="${title}"`}>${cells[kind].sign}</td>`)}<td class="why">${firstLine(row.cells.find(isTrouble)?.title ?? '')}</td></tr>`);
  return html`<div class="grid" tabindex="0"><table><thead><tr><td></td>${heads}</tr></thead><tbody>${body}</tbody></table></div>`;
}
