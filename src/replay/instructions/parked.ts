import { firstArgument } from '../../sheet/syntax.ts';
import type { Instruction } from '../core/instruction.ts';

export const parked: Instruction = {
  keyword: '.',
  usage: '. <anything>',
  summary: 'ignore this line and its note',
  outline: (entry, scope) => [scope.step(entry, firstArgument(entry))],
};
