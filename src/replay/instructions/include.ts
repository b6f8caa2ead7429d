import { isBranchName } from '../../git/refs.ts';
import { Fatal } from '../../problem.ts';
import { firstArgument, locate } from '../../sheet/syntax.ts';
import type { Instruction } from '../core/instruction.ts';

export const include: Instruction = {
  keyword: 'include',
  usage: 'include <name>',
  summary: 'the steps of another sheet, without its base',

  check(entry, sheet) {
    const name = firstArgument(entry);
    if (isBranchName(name)) return;
    throw new Fatal({
      message: `'${name}' cannot be the name of a sheet`,
      at: locate(sheet, entry),
      hints: ["'git reintegrate --list' shows the sheets"],
    });
  },

  async outline(entry, scope) {
    const steps = (await scope.outlineOf(entry, firstArgument(entry))).filter(
      (step) => step.instruction !== 'base',
    );
    const first = steps.find((step) => step.instruction !== '.' && step.instruction !== 'forbid');
    // Right after that sheet's base it was a commit of its own, and it must not fold into our step.
    if (first?.instruction === 'fixup') first.instruction = 'pick';
    return [
      scope.step(entry, firstArgument(entry)),
      ...steps.map((step) => ({ ...step, shared: true })),
    ];
  },
};
