import { firstArgument } from '../../sheet/syntax.ts';
import type { Instruction } from '../core/instruction.ts';

export const pause: Instruction = {
  keyword: 'pause',
  usage: 'pause',
  summary: 'stop, show the note and wait for --continue',
  outline: (entry, scope) => [scope.step(entry, firstArgument(entry))],
  run: () => ({ kind: 'pause' }),
};
