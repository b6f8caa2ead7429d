import { firstArgument } from '../../sheet/syntax.ts';
import { checkRev } from '../core/check-rev.ts';
import type { Instruction } from '../core/instruction.ts';

/** A rule for the whole build, not a step of it; see core/forbidden.ts. */
export const forbid: Instruction = {
  keyword: 'forbid',
  usage: 'forbid <rev>',
  summary: "no step may bring in that branch's own history",
  check: checkRev,
  outline: async (entry, scope) => [
    await scope.resolve(entry, scope.prefixed(firstArgument(entry))),
  ],
};
