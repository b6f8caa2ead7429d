import { firstArgument } from '../../sheet/syntax.ts';
import { checkRev } from '../core/check-rev.ts';
import { commitOf, type Instruction } from '../core/instruction.ts';
import { requireSingleParent } from '../core/single-parent.ts';

export const pick: Instruction = {
  keyword: 'pick',
  usage: 'pick <rev>',
  summary: 'cherry-pick a commit',
  droppable: true,
  check: checkRev,
  outline: async (entry, scope) => [await scope.resolve(entry, firstArgument(entry))],
  verify: requireSingleParent,
  run: (step, turn) => turn.perform({ kind: 'pick', commit: commitOf(step) }),
};
