import { firstArgument } from '../../sheet/syntax.ts';
import { checkRev } from '../core/check-rev.ts';
import type { Instruction } from '../core/instruction.ts';

export const base: Instruction = {
  keyword: 'base',
  usage: 'base <rev>',
  summary: 'start here; with no base, the build adds to the branch',
  check: checkRev,
  outline: async (entry, scope) => [
    await scope.resolve(entry, scope.prefixed(firstArgument(entry))),
  ],
};
