// A sheet as a flat list of steps with their revs looked up. A rev that is not found is no error
// here: a plan refuses it, and a status reports it.
import { branchRef, isBranchName, readRef } from '../../git/refs.ts';
import { resolveRev } from '../../git/rev-parse.ts';
import { sheetLine, type Entry, type Sheet } from '../../sheet/syntax.ts';
import type { Step } from '../../store/step.ts';
import type { Scope } from '../core/instruction.ts';
import type { Context } from '../core/listener.ts';
import { warnOfIndented } from './read-sheet.ts';
import { instructionFor } from './registry.ts';

export interface Outline {
  /** The last `base`, unless the branch is append-only. */
  base: Step | undefined;
  /** Everything but the `base` lines. */
  all: Step[];
  /** What a rebuild replays. */
  steps: Step[];
}

export async function outlineSheet(
  context: Context,
  sheet: Sheet,
  prefix: string,
): Promise<Outline> {
  await warnOfIndented(context, sheet, prefix);
  const scope = scopeFor(context, sheet.name, prefix);
  const lists = await Promise.all(
    sheet.entries.map(async (entry) => instructionFor(entry.keyword).outline(entry, scope)),
  );
  const flat = lists.flat();
  const start = flat.findLastIndex((step) => step.instruction === 'base');
  const base = flat[start];
  const ownBase = [sheet.name, prefix + sheet.name, branchRef(sheet.name)].includes(
    base?.name ?? '',
  );
  return {
    base: ownBase ? undefined : base,
    all: flat.filter((step) => step.instruction !== 'base'),
    steps: flat.slice(start + 1).filter(isRunnable),
  };
}

export function isRunnable(step: Step): boolean {
  return instructionFor(step.instruction).run !== undefined;
}

/** Ids and full refs mean the same under any prefix. */
export function withPrefix(prefix: string, rev: string): string {
  return /^(refs\/|[0-9a-f]{40})/.test(rev) ? rev : prefix + rev;
}

function scopeFor(context: Context, sheet: string, prefix: string): Scope {
  const { repo, listener } = context;
  const step = (entry: Entry, name: string): Step => ({
    instruction: entry.keyword,
    name,
    args: entry.args.slice(1).map((word) => word.value),
    note: entry.note,
    sheet,
    line: entry.line,
  });
  const resolve = async (entry: Entry, rev: string): Promise<Step> => {
    const [found, branch] = await Promise.all([
      resolveRev(repo, rev),
      isBranchName(rev) ? readRef(repo, branchRef(rev)) : null,
    ]);
    if (found && branch && found.commit !== branch) {
      listener.warn({
        message: `'${rev}' is ambiguous, and git does not take it for the branch`,
        at: sheetLine(sheet, entry.line),
        hints: [`write '${branchRef(rev)}' for the branch`],
      });
    }
    return { ...step(entry, rev), commit: null, ...found };
  };
  return { ...context, step, resolve, prefixed: (rev) => withPrefix(prefix, rev) };
}
