import { tidyMessage } from '../../git/commit-object.ts';
import type { Repository } from '../../git/repository.ts';
import type { Rule } from '../../model/rule.ts';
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
  verify: (step, { repo }) => requireExecAllowed(repo, step),

  action: ({ command, note }) => ({
    kind: 'exec',
    command,
    message: tidyMessage(note || `Run '${command}'`),
  }),
};

export function requireExecAllowed(
  { config }: Repository,
  { sheet, line, command }: Pick<Rule, 'sheet' | 'line' | 'command'>,
): void {
  if (command === undefined || config.flag('integration.allowexec')) return;
  throw new Fatal({
    message: "'exec' is not allowed, since a sheet can come from someone else",
    at: sheetLine(sheet, line),
    details: [command],
    hints: [
      "if you trust everyone who can change this sheet, run 'git config integration.allowExec true'",
    ],
  });
}
