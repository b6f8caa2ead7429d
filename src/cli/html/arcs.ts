import { type Content, html, list, type Markup } from './markup.ts';

// A graph as a list with arcs beside it. It stays legible at any length and on a narrow screen.
export type Arc = Readonly<{
  from: number;
  to: number;
  kind: 'open' | 'settled' | 'plain';
  title: string;
}>;

/** The style sheet gives each row this height. */
export const rowHeight = 30;

export function arcDiagram(label: string, rows: readonly Content[], arcs: readonly Arc[]): Markup {
  const longest = Math.max(1, ...arcs.map(({ from, to }) => Math.abs(to - from)));
  const width = Math.min(110, 24 + 10 * longest);
  const [edge, height] = [width - 6, rows.length * rowHeight];
  const middleOf = (row: number): number => (row + 0.5) * rowHeight;

  const paths = arcs.map(({ from, to, kind, title }) => {
    const [top, bottom] = [middleOf(Math.min(from, to)), middleOf(Math.max(from, to))];
    const bulge = Math.round((edge - 4) * (Math.abs(to - from) / longest) ** 0.7);
    return html`<path class="${kind}" d="M${edge} ${top}A${bulge} ${(bottom - top) / 2} 0 0 0 ${edge} ${bottom}"><title>${title}</title></path>`;
  });
  return html`<figure class="arcs">
    <svg role="img" aria-label="${label}" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}">
      ${paths}${rows.map((_, row) => html`<circle cx="${edge}" cy="${middleOf(row)}" r="4" />`)}
    </svg>
    ${list(rows)}
  </figure>`;
}
