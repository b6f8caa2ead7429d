import { tidyMessage } from '../../git/commit-object.ts';
import { Fatal } from '../../problem.ts';
import { firstArgument, sheetLine } from '../../sheet/syntax.ts';
import type { Instruction } from '../core/instruction.ts';

export const exec: Instruction = {
  keyword: 'exec',
  usage: 'exec <command>',
  summary: 'run a command, and commit what it changes',
  outline: (entry, scope) => [scope.step(entry, firstArgument(entry))],

  verify(step, { repo }) {
    if (repo.config.flag('integration.allowexec')) return;
    throw new Fatal({
      message: "'exec' is not allowed, since a sheet can come from someone else",
      at: sheetLine(step.sheet, step.line),
      details: [step.name],
      hints: [
        "if you trust everyone who can change this sheet, run 'git config integration.allowExec true'",
      ],
    });
  },

  run: ({ name, note }, turn) =>
    turn.perform({ kind: 'exec', command: name, message: tidyMessage(note || `Run '${name}'`) }),
};
