// A patch for a terminal.
import { count } from '../../wording.ts';
import type { Palette } from '../screen/palette.ts';
import { plain } from '../screen/plain-text.ts';

/** `newLines` are the numbers of the lines to mark in its first file, as that becomes. */
export function renderPatch(
  patch: string,
  palette: Palette,
  newLines: readonly number[] = [],
): string[] {
  const marked = new Set(newLines);
  const shown: string[] = [];
  let [files, number, run] = [0, NaN, 0];
  for (const line of patch.split('\n')) {
    if (line.startsWith('diff --git ')) [files, number] = [files + 1, NaN];
    const isInHunk = !Number.isNaN(number);
    const isNew = isInHunk && /^[+ ]/.test(line) && marked.has(number++) && files === 1;
    if (run > 0 && !isNew) {
      shown.push(
        palette.warn(`\\ Neither side had the ${run > 1 ? count(run, 'line') : 'line'} above`),
      );
    }
    run = isNew ? run + 1 : 0;
    if (line.startsWith('@@ ')) number = Number(/\+(\d+)/.exec(line)?.[1]);
    const paints: Partial<Record<string, Palette['dim']>> = {
      '+': palette.good,
      '-': palette.bad,
      '@': palette.dim,
    };
    const paint = isNew
      ? palette.warn
      : Number.isNaN(number)
        ? palette.bold
        : paints[line[0] ?? ''];
    if (line !== '') shown.push((paint ?? String)(plain(line)));
  }
  return shown;
}
