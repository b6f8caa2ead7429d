// Text from a sheet, a branch or a commit must stay text on a terminal.
import { eastAsianWidth } from 'get-east-asian-width';

// Controls other than tab, line separators, overrides of the writing direction, and stray bytes.
// eslint-disable-next-line no-control-regex
const unsafe = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\udc80-\udcff]/gu;

/** One line, with whatever a terminal would act on spelled out. */
export function plain(text: string): string {
  return text.replace(unsafe, (character) => {
    const code = character.charCodeAt(0);
    if (code > 0xff && code < 0xdc00) return `\\u${code.toString(16)}`;
    return `\\x${(code & 0xff).toString(16).padStart(2, '0')}`;
  });
}

export function columns(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const spacing = Array.from(text.replace(/[\p{Mark}\p{Format}]/gu, ''));
  return spacing.reduce((sum, character) => sum + eastAsianWidth(character.codePointAt(0) ?? 0), 0);
}

export function padTo(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - columns(text)));
}

/** Cuts to `width` columns, if there is a limit. */
export function fit(text: string, width: number | undefined): string {
  if (width === undefined || columns(text) <= width) return text;
  const characters = Array.from(text).slice(0, Math.max(0, width));
  while (characters.length > 0 && columns(characters.join('')) > width - 3) characters.pop();
  return `${characters.join('')}...`;
}

export function indented(text: string, indent: string): string[] {
  return text === '' ? [] : text.split('\n').map((line) => (indent + plain(line)).trimEnd());
}

export function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}

/** Breaks a line between words to fit `width`, if there is a limit. Its indent is repeated. */
export function wrap(line: string, width: number | undefined): string[] {
  if (width === undefined || columns(line) <= width) return [line];
  const indent = line.slice(0, line.length - line.trimStart().length);
  const wrapped: string[] = [];
  for (const word of line.trim().split(/ +/)) {
    const last = wrapped.at(-1);
    if (last !== undefined && columns(`${last} ${word}`) <= width) {
      wrapped[wrapped.length - 1] = `${last} ${word}`;
    } else wrapped.push(indent + word);
  }
  return wrapped;
}
