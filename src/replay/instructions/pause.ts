import type { PauseStep } from '../../model/step.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import type { Instruction, StepRules } from './instruction.ts';

export const pauseInstruction: Instruction = {
  usage: 'pause',
  summary: 'stop, show the note and wait for --continue',
  outline: (entry, scope) => [
    { kind: 'pause', ...scope.place(entry), remark: firstArgument(entry) },
  ],
};

export const pauseRules: StepRules<PauseStep> = { action: () => ({ kind: 'pause' }) };
