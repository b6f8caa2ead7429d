// The check that every instruction with a rev shares.
import { Fatal } from '../../problem.ts';
import { firstArgument, locate, type Entry } from '../../sheet/syntax.ts';

export function checkRev(entry: Entry, sheet: string): void {
  const rev = firstArgument(entry);
  if (rev !== '' && !rev.startsWith('-')) return;
  throw new Fatal({
    message: `'${rev}' cannot be the name of a commit`,
    at: locate(sheet, entry),
    hints: [`the name comes right after '${entry.keyword}', before any option`],
  });
}
