import { firstArgument } from '../../sheet/syntax.ts';
import { checkRev } from './checks.ts';
import type { Instruction } from './instruction.ts';

/** A rule for the whole build, not a step of it; see failures/forbidden.ts. */
export const forbidInstruction: Instruction = {
  usage: 'forbid <rev>',
  summary: "no step may bring in that branch's own history",
  check: checkRev,
  outline: async (entry, scope) => [
    {
      kind: 'forbid',
      ...scope.place(entry),
      topic: await scope.topic(entry, firstArgument(entry)),
    },
  ],
};
