import { firstArgument } from '../../sheet/syntax.ts';
import type { Instruction } from './instruction.ts';

export const parkedInstruction: Instruction = {
  usage: '. <anything>',
  summary: 'ignore this line and its note',
  outline: (entry, scope) => [{ kind: '.', ...scope.place(entry), text: firstArgument(entry) }],
};
