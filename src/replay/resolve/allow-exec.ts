import type { Repository } from '../../git/repository.ts';
import type { Rule } from '../../model/rule.ts';
import { Fatal } from '../../problem.ts';
import { sheetLine } from '../../sheet/syntax.ts';

// A sheet's commands run only where the user has allowed that.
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
