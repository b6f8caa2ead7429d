// Our part of a proposal's text. People may write around it and inside it, and lose nothing: the
// line that ends it has a digest of each line that we wrote.
import { digest } from '../digest.ts';

const start = '<!-- git-reintegrate: proposal -->';
const end = /^<!-- git-reintegrate: end ([0-9a-f]*) -->$/;
const landed = '<!-- git-reintegrate: landed -->';

export function isProposalText(body: string): boolean {
  return body.includes(start);
}

/** The same `body` if it has this text already. What people wrote inside our part goes below it. */
export function withSection(body: string, text: string): string {
  const ours = text.split('\n');
  const digests = ours.filter(Boolean).map(digestOf).join('');
  const section = [start, '', ...ours, '', `<!-- git-reintegrate: end ${digests} -->`];
  const lines = body.split(/\r?\n/);
  const last = lines.findIndex((line) => end.test(line.trim()));
  const first = lines.slice(0, Math.max(last, 0)).findLastIndex((line) => line.trim() === start);
  if (first < 0) {
    const theirs = lines.filter((line) => line.trim() !== start && !end.test(line.trim()));
    return paragraphs(theirs, section);
  }
  const [, written = ''] = end.exec(lines[last]?.trim() ?? '') ?? [];
  if (written === digests) return body;
  const known = new Set(written.match(/.{6}/g));
  const inside = lines.slice(first + 1, last).filter((line) => !known.has(digestOf(line)));
  const added = inside.filter((line, index) => line.trim() || inside[index - 1]?.trim());
  return paragraphs(lines.slice(0, first), section, added, lines.slice(last + 1));
}

/** Whether its requests were closed. One that somebody opens again then stays open. */
export function isMarkedLanded(body: string): boolean {
  return body.includes(landed);
}

export function markedLanded(body: string): string {
  return `${body}\n\n${landed}`;
}

function digestOf(line: string): string {
  return digest(line.trimEnd()).slice(0, 6);
}

function paragraphs(...parts: string[][]): string {
  return parts
    .map((lines) => lines.join('\n').replace(/^\n+|\n+$/g, ''))
    .filter(Boolean)
    .join('\n\n');
}
