import { firstArgument } from '../../sheet/syntax.ts';
import { checkRev } from './checks.ts';
import type { Instruction } from './instruction.ts';

export const baseInstruction: Instruction = {
  usage: 'base <rev>',
  summary: 'start here; with no base, the build adds to the branch',
  check: checkRev,
  outline: async (entry, scope) => [
    { kind: 'base', ...scope.place(entry), topic: await scope.topic(entry, firstArgument(entry)) },
  ],
};
