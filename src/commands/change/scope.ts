// Which sheets a change to a topic reaches. An included sheet is changed only if every branch that
// is built from it is one that the command is about.
import type { Context } from '../../context.ts';
import { findBranchTip } from '../../git/remote.ts';
import { advice, type Problem, type Suggestion } from '../../problem.ts';
import { peekAtSheet } from '../../replay/plan/read-sheet.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { listSheets } from '../../store/sheets.ts';

export interface SheetScope {
  /** The sheets that the command is about. */
  readonly named: readonly string[];
  /** Those, and the included sheets that may be changed with them. */
  readonly own: readonly string[];
  /** The other sheets that they include. */
  readonly shared: readonly string[];
  /** The branches that are built from a sheet, starting with itself if it is one. */
  usersOf(sheet: string): string[];
}

export async function readScope(context: Context, named: readonly string[]): Promise<SheetScope> {
  const { settings } = context;
  const includes = new Map<string, string[]>();
  const branches: string[] = [];
  for (const name of await listSheets(context.repo)) {
    const entries = (await peekAtSheet(context, name))?.entries ?? [];
    includes.set(name, entries.filter(({ keyword }) => keyword === 'include').map(firstArgument));
    const hasBase = entries.some(({ keyword }) => keyword === 'base');
    if (hasBase || (await findBranchTip(context.repo, name, settings.remote))) branches.push(name);
  }
  const withIncluded = (names: readonly string[]): string[] => {
    const found = new Set(names);
    for (const name of found) {
      for (const other of includes.get(name) ?? []) if (includes.has(other)) found.add(other);
    }
    return [...found];
  };
  const usersOf = (sheet: string): string[] =>
    [...new Set([sheet, ...named, ...branches])].filter(
      (name) => branches.includes(name) && withIncluded([name]).includes(sheet),
    );
  const reached = withIncluded(named);
  const isOwn = (sheet: string): boolean =>
    (settings.family !== undefined && !branches.includes(sheet)) ||
    usersOf(sheet).every((user) => named.includes(user));
  const own = reached.filter((sheet) => named.includes(sheet) || isOwn(sheet));
  return { named, own, shared: reached.filter((sheet) => !own.includes(sheet)), usersOf };
}

/** For a topic that comes from one of the shared sheets. */
export function sharedSheetProblem(
  scope: SheetScope,
  sheet: string,
  topic: string,
  action: Suggestion,
): Problem {
  const others = scope.usersOf(sheet).filter((user) => !scope.named.includes(user));
  return {
    message: `'${topic}' comes from sheet '${sheet}', from which '${others.join("', '")}' ${others.length > 1 ? 'are' : 'is'} built too`,
    hints: [advice`to change it there, for all of them, run: ${{ ...action, name: sheet }}`],
  };
}
