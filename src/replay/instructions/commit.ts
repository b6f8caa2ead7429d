import { tidyMessage } from '../../git/commit-object.ts';
import type { CommitStep } from '../../model/step.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import type { Instruction, StepRules } from './instruction.ts';

export const commitInstruction: Instruction = {
  usage: 'commit',
  summary: 'make an empty commit; the note is its message',
  outline: (entry, scope) => [
    { kind: 'commit', ...scope.place(entry), note: entry.note || firstArgument(entry) },
  ],
};

export const commitRules: StepRules<CommitStep> = {
  action: ({ note }) => ({ kind: 'mark', message: tidyMessage(note) }),
};
