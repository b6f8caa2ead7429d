import { tidyMessage } from '../../git/commit-object.ts';
import type { ExecStep } from '../../model/step.ts';
import { Fatal } from '../../problem.ts';
import { firstArgument, sheetLine } from '../../sheet/syntax.ts';
import type { Instruction, StepRules } from './instruction.ts';

export const execInstruction: Instruction = {
  usage: 'exec <command>',
  summary: 'run a command, and commit what it changes',
  outline: (entry, scope) => [
    { kind: 'exec', ...scope.place(entry), command: firstArgument(entry) },
  ],
};

export const execRules: StepRules<ExecStep> = {
  verify(step, { repo }) {
    if (repo.config.flag('integration.allowexec')) return;
    throw new Fatal({
      message: "'exec' is not allowed, since a sheet can come from someone else",
      at: sheetLine(step.sheet, step.line),
      details: [step.command],
      hints: [
        "if you trust everyone who can change this sheet, run 'git config integration.allowExec true'",
      ],
    });
  },

  action: ({ command, note }) => ({
    kind: 'exec',
    command,
    message: tidyMessage(note || `Run '${command}'`),
  }),
};
