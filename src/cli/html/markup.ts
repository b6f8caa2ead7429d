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

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  if (content === false || content === undefined) return '';
  const text = String(content).toWellFormed().split('\n').map(plain).join('\n');
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
