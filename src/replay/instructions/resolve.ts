import { type Rule, ruleMethods } from '../../model/rule.ts';
import { Fatal } from '../../problem.ts';
import { type Entry, locate, valuesOf } from '../../sheet/syntax.ts';
import { didYouMean } from '../../wording.ts';
import type { Instruction } from './instruction.ts';

const usage = 'resolve <glob> ours|theirs|union|exec <command>';

/** A rule for the whole build, not a step of it; see resolve/rules.ts. */
export const resolveInstruction: Instruction = {
  usage,
  summary: 'settle conflicts in these paths',
  check: (entry, sheet) => void ruleIn(entry, sheet),
  outline: (entry, scope) => {
    const place = scope.place(entry);
    return [{ kind: 'resolve', ...place, ...ruleIn(entry, place.sheet) }];
  },
};

function ruleIn(entry: Entry, sheet: string): Rule {
  const [glob = '', word = '', command] = valuesOf(entry);
  const refuse = (index: number, message: string, ...hints: string[]): Fatal =>
    new Fatal({ message, at: locate(sheet, entry, entry.args[index]), hints });
  const how = ruleMethods.find((each) => each === word);
  if (!how) {
    throw refuse(
      1,
      `unknown way to resolve: '${word}'`,
      ...didYouMean(word, ruleMethods),
      `write it as: ${usage}`,
    );
  }
  if (how === 'exec' && !command) {
    throw refuse(1, "'exec' needs a command", `write it as: ${usage}`);
  }
  if (/^$|^!|^\[attr\]|\/$/.test(glob)) {
    throw refuse(
      0,
      `'${glob}' matches no file`,
      "globs are those of .gitattributes: there is no '!', and all of a folder is 'folder/**'",
    );
  }
  return { glob, how, command, sheet, line: entry.line };
}
