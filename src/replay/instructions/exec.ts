import { tidyMessage } from '../../git/commit-object.ts';
import type { ExecStep } from '../../model/step.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { requireExecAllowed } from '../resolve/allow-exec.ts';
import type { Instruction, StepRules } from './instruction.ts';

export const execInstruction: Instruction = {
  usage: 'exec <command>',
  summary: 'run a command, and commit what it changes',
  outline: (entry, scope) => [
    { kind: 'exec', ...scope.place(entry), command: firstArgument(entry) },
  ],
};

export const execRules: StepRules<ExecStep> = {
  verify: (step, { repo }) => requireExecAllowed(repo, step),

  action: ({ command, note }) => ({
    kind: 'exec',
    command,
    message: tidyMessage(note || `Run '${command}'`),
  }),
};
