import { plain } from '../screen/plain-text.ts';

// Markup is made only by `html`, which escapes every value that is not markup itself.
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(
    parts.map((part, index) => part.replace(/\n\s*/g, '\n') + sourceOf(values[index])).join(''),
  );
}

/** A link if it is http or https, and otherwise only the label. */
export function link(url: string | undefined, label: string): Content {
  return url && /^https?:\/\/[^\s/]/i.test(url)
    ? html`<a href="${url}" rel="noreferrer">${label}</a>`
    : label;
}

export function withLinks(text: string): Content {
  return text
    .split(/(\bhttps?:\/\/[^\s<>"']*[^\s<>"'.,;:!?)])/)
    .map((part, index) => (index % 2 === 1 ? link(part, part) : part));
}

export function list(items: readonly Content[], kind = ''): Content {
  return (
    items.length > 0 &&
    html`<ul class="${kind}">${items.map((item) => html`<li>${item}</li>`)}</ul>`
  );
}

export function folded(summary: Content, body: Content, isOpen = false): Markup {
  return html`<details ${isOpen && 'open'}><summary>${summary}</summary>${body}</details>`;
}

/** Of a long list only the start shows, so that the rest of the page stays in reach. */
export function shortened(items: readonly Content[], kind: string, shown: number): Content {
  if (items.length <= shown + 3) return list(items, kind);
  return [
    list(items.slice(0, shown), kind),
    html`<div class="more">${folded(`${items.length - shown} more`, list(items.slice(shown), kind))}</div>`,
  ];
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  if (content === false || content === undefined) return '';
  const text = String(content).toWellFormed().split('\n').map(plain).join('\n');
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
