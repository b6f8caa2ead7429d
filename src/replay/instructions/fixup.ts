import { firstArgument } from '../../sheet/syntax.ts';
import { tipOf } from '../../store/checkpoint.ts';
import { describeStep } from '../../store/step.ts';
import { checkRev } from '../core/check-rev.ts';
import { groupStart } from '../core/groups.ts';
import { commitOf, type Instruction } from '../core/instruction.ts';
import { requireSingleParent } from '../core/single-parent.ts';

export const fixup: Instruction = {
  keyword: 'fixup',
  usage: 'fixup <rev>',
  summary: "fold that commit's change into the commit of the step above",
  droppable: true,
  check: checkRev,
  outline: async (entry, scope) => [await scope.resolve(entry, firstArgument(entry))],
  verify: requireSingleParent,

  run(step, { build, index, tip, perform }) {
    const start = groupStart(build.steps, index);
    const above = build.steps[start] ?? step;
    // What the user commits at a pause is not ours to rewrite.
    const hasCommit = above.instruction !== 'pause' && tipOf(build, start) !== tip;
    if (hasCommit) return perform({ kind: 'fold', commit: commitOf(step) });
    if (above.instruction === 'fixup') return perform({ kind: 'pick', commit: commitOf(step) });
    return { kind: 'passed', reason: `'${describeStep(above)}' made no commit to fold it into` };
  },
};
