// The check for instructions that take one commit's change.
import { readCommit } from '../../git/commit-object.ts';
import { Fatal } from '../../problem.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import type { Step } from '../../store/step.ts';
import type { Context } from './listener.ts';

export async function requireSingleParent(step: Step, { repo }: Context): Promise<void> {
  if (!step.commit || (await readCommit(repo, step.commit)).parents.length <= 1) return;
  throw new Fatal({
    message: `'${step.name}' is a merge, so it has no one change to take`,
    at: sheetLine(step.sheet, step.line),
    hints: ["use 'merge' for it, or name one of its commits"],
  });
}
