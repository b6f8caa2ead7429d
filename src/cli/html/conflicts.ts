import type { Clash, Forecast } from '../../model/forecast.ts';
import {
  clashFiles,
  clashSections,
  clashState,
  clashSummary,
  cleanTitle,
} from '../phrases/clashes.ts';
import { type Arc, arcDiagram } from './arcs.ts';
import { type Content, folded, html, list, shortened } from './markup.ts';

// The page's part on who conflicts with whom.
export function conflictsSection(forecast: Forecast | undefined): Content {
  if (!forecast) return html`<p class="dim">The topics could not be tried on the base.</p>`;
  const { clashes, clean } = forecast;
  const rowOf = (
    clash: Clash,
  ): Content => html`<span class="${clash.settledBy ? 'dim' : 'bad'}">${clash.settledBy ? '✓' : '✕'} ${clashState(clash)}</span>
    <b>${clash.topics.join(' and ')}</b> <span class="dim">${clashFiles(clash).join(', ')}</span>`;
  return [
    html`<p>${clashSummary(forecast)}</p>`,
    picture(forecast),
    clashSections(forecast).map(({ title, clashes: own }) =>
      folded(
        `${title} (${own.length})`,
        shortened(own.map(rowOf), 'clashes', 4),
        own.some(({ settledBy }) => !settledBy),
      ),
    ),
    clashes.length > 0 && folded(cleanTitle(forecast), list(clean, 'names')),
  ];
}

function picture({ clashes }: Forecast): Content {
  const pairs = clashes.filter(({ topics }) => topics.length === 2);
  if (pairs.length === 0) return undefined;
  const own = (name: string): Clash[] => pairs.filter(({ topics }) => topics.includes(name));
  // Topics that conflict stand together, so that the arcs are short.
  const order = new Set<string>();
  for (const start of [...new Set(pairs.flatMap(({ topics }) => topics))].sort(
    (one, other) => own(other).length - own(one).length,
  )) {
    const group = new Set(order.has(start) ? [] : [start]);
    for (const name of group) {
      for (const other of own(name).flatMap(({ topics }) => topics)) group.add(other);
    }
    for (const name of group) order.add(name);
  }
  const names = [...order];
  const rows = names.map((name) => {
    const open = own(name).filter(({ settledBy }) => !settledBy).length;
    const files = [...new Set(own(name).flatMap((clash) => clash.files))].slice(0, 4).join(', ');
    return html`<b>${name}</b> ${open > 0 && html`<span class="bad">${open} open</span>`} <span class="dim">${files}</span>`;
  });
  const arcs = pairs.map((clash): Arc => {
    const [from = 0, to = 0] = clash.topics.map((name) => names.indexOf(name));
    return {
      from,
      to,
      kind: clash.settledBy ? 'settled' : 'open',
      title: `${clash.topics.join(' and ')}: ${clashState(clash)}`,
    };
  });
  return [
    arcDiagram('Arcs join the topics that conflict; the list below has each pair.', rows, arcs),
    html`<p class="legend">A solid arc is an open conflict, and a dashed one is settled.</p>`,
  ];
}
