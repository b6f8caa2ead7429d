// Text from a sheet, a branch or a commit must stay text in Markdown.
import { plain } from '../screen/plain-text.ts';

const entities: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '@': '&#64;' };

export function text(value: string): string {
  return plain(value)
    .trim()
    .replace(/[\\`*_[\]|~#!$]|^[-+=]|(?<=^\d+)[.)]|:(?=\/\/)|(?<=www)\./g, '\\$&')
    .replace(/[<>&]|(?<!\w)@/g, (character) => entities[character] ?? character);
}

/** As code, if nothing in it could break out of that. */
export function name(value: string): string {
  return /^[^`<>|]+$/.test(value) ? `\`${plain(value)}\`` : text(value);
}

/** A heading with its items, or nothing if there are none. */
export function section(heading: string, items: readonly string[][]): string[] {
  return items.length === 0 ? [] : ['', `### ${heading} (${items.length})`, '', ...items.flat()];
}

/** Inside a list item. Its fence is longer than any run of backticks in it. */
export function codeBlock(value: string): string[] {
  const longest = (value.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return [`${fence}diff`, ...value.trimEnd().split('\n').map(plain), fence].map((line) =>
    `  ${line}`.trimEnd(),
  );
}
