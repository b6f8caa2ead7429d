// A sheet as a flat list of steps with their revs looked up. A rev that is not found is no error
// here: a plan refuses it, and a status reports it.
import { branchRef, isBranchName, readRef } from '../../git/refs.ts';
import { resolveRev } from '../../git/rev-parse.ts';
import { fatal, Fatal, type Location } from '../../problem.ts';
import { maxInstructions } from '../../sheet/parse.ts';
import { locate, sheetLine, type Entry, type Sheet } from '../../sheet/syntax.ts';
import { findSheet } from '../../store/sheets.ts';
import type { Step } from '../../store/step.ts';
import { withImpliedFixups } from '../core/implied-fixups.ts';
import type { Scope } from '../core/instruction.ts';
import type { Context } from '../core/listener.ts';
import { readStoredSheet, warnOfIndented } from './read-sheet.ts';
import { instructionFor } from './registry.ts';

export interface Outline {
  /** The last `base`, unless the branch is append-only. */
  base: Step | undefined;
  /** Everything but the `base` lines. */
  all: Step[];
  /** What a rebuild replays. */
  steps: Step[];
  forbids: Step[];
}

const maxDepth = 32;

/** `branch` is the one being built, if not the sheet's own. */
export async function outlineSheet(
  context: Context,
  sheet: Sheet,
  prefix: string,
  branch = sheet.name,
): Promise<Outline> {
  const flat = await new Outliner(context, prefix, branch).flatten(sheet, [sheet.name]);
  const start = flat.findLastIndex((step) => step.instruction === 'base');
  const base = flat[start];
  const ownBase = [sheet.name, prefix + sheet.name, branchRef(sheet.name)].includes(
    base?.name ?? '',
  );
  return {
    base: ownBase ? undefined : base,
    all: flat.filter((step) => step.instruction !== 'base'),
    steps: flat.slice(start + 1).filter(isRunnable),
    forbids: flat.filter((step) => step.instruction === 'forbid'),
  };
}

export function isRunnable(step: Step): boolean {
  return instructionFor(step.instruction).run !== undefined;
}

/** Ids and full refs mean the same under any prefix. */
export function withPrefix(prefix: string, rev: string): string {
  return /^(refs\/|[0-9a-f]{40})/.test(rev) ? rev : prefix + rev;
}

/** The branch that a rev such as `origin/jch~2` starts from, and the rest of it. */
export function branchIn(rev: string, prefix: string): { branch: string; suffix: string } {
  const [, branch = '', suffix = ''] =
    /^(?:refs\/heads\/)?([^~^]*)(.*)$/s.exec(
      rev.startsWith(prefix) ? rev.slice(prefix.length) : rev,
    ) ?? [];
  return { branch, suffix };
}

class Outliner {
  private entries = 0;

  constructor(
    private readonly context: Context,
    private readonly prefix: string,
    private readonly branch: string,
  ) {}

  /** `path` lists the sheets that include this one, and ends with its own name. */
  async flatten(sheet: Sheet, path: readonly string[]): Promise<Step[]> {
    const { context, prefix, branch } = this;
    if ((this.entries += sheet.entries.length) > maxInstructions) {
      throw fatal(
        `sheet '${path[0] ?? ''}' has more than 20,000 instructions with its includes`,
        'include each sheet only once',
      );
    }
    await warnOfIndented(context, sheet, prefix);
    const scope: Scope = {
      ...context,
      branch,
      prefixed: (rev) => withPrefix(prefix, rev),
      step: (entry, name) => stepFor(sheet, entry, name),
      resolve: (entry, rev) => resolveStep(context, stepFor(sheet, entry, rev)),
      outlineOf: (entry, name) => this.nested(locate(sheet.name, entry), name, path),
    };
    const lists = await Promise.all(
      sheet.entries.map(async (entry) => instructionFor(entry.keyword).outline(entry, scope)),
    );
    return withImpliedFixups(context.repo, sheet.name, withoutOrphans(context, sheet, lists));
  }

  private async nested(at: Location, name: string, path: readonly string[]): Promise<Step[]> {
    const { context } = this;
    const refuse = (message: string, hint: string): Fatal =>
      new Fatal({ message, at, hints: [hint] });
    if (path.includes(name)) {
      throw refuse(
        `the sheets include each other: ${[...path, name].join(' -> ')}`,
        "remove one of these 'include' lines",
      );
    }
    if (path.length > maxDepth) {
      throw refuse(
        `includes are nested more than ${maxDepth} deep`,
        'include the inner sheets directly',
      );
    }
    const stored = await findSheet(context.repo, name);
    if (!stored) {
      throw refuse(
        `there is no sheet '${name}' to include`,
        "'git reintegrate --list' shows the sheets",
      );
    }
    return this.flatten(readStoredSheet(context, name, stored.bytes), [...path, name]);
  }
}

function stepFor(sheet: Sheet, { keyword, args, note, line }: Entry, name: string): Step {
  return {
    instruction: keyword,
    name,
    args: args.slice(1).map((word) => word.value),
    note,
    sheet: sheet.name,
    line,
  };
}

async function resolveStep({ repo, listener }: Context, step: Step): Promise<Step> {
  const rev = step.name;
  const [found, branch] = await Promise.all([
    resolveRev(repo, rev),
    isBranchName(rev) ? readRef(repo, branchRef(rev)) : null,
  ]);
  if (found && branch && found.commit !== branch) {
    listener.warn({
      message: `'${rev}' is ambiguous, and git does not take it for the branch`,
      at: sheetLine(step.sheet, step.line),
      hints: [`write '${branchRef(rev)}' for the branch`],
    });
  }
  return { ...step, commit: null, ...found };
}

/** A fixup below a pattern or include that gave no step must not fold into some earlier one. */
function withoutOrphans({ listener }: Context, sheet: Sheet, lists: readonly Step[][]): Step[] {
  let isOrphaned = false;
  return sheet.entries.flatMap(({ keyword, line }, index) => {
    const steps = lists[index] ?? [];
    if (keyword !== 'fixup' && keyword !== '.') {
      isOrphaned = ['merge', 'include'].includes(keyword) && !steps.some(isRunnable);
    }
    if (keyword !== 'fixup' || !isOrphaned) return steps;
    listener.warn({
      message: 'this fixup is left out, since the line above it gives no step',
      at: sheetLine(sheet.name, line),
    });
    return [];
  });
}
