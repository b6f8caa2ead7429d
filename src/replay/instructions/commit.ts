import { tidyMessage } from '../../git/commit-object.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { firstLine } from '../../wording.ts';
import type { Instruction } from '../core/instruction.ts';

export const commit: Instruction = {
  keyword: 'commit',
  usage: 'commit',
  summary: 'make an empty commit; the note is its message',
  outline(entry, scope) {
    const note = entry.note || firstArgument(entry);
    return [{ ...scope.step(entry, firstLine(note)), note }];
  },
  run: (step, turn) => turn.perform({ kind: 'mark', message: tidyMessage(step.note) }),
};
