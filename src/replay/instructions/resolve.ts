import { type Rule, ruleMethods } from '../../model/rule.ts';
import type { Fatal } from '../../problem.ts';
import { badEntry, type Entry, valuesOf } from '../../sheet/syntax.ts';
import { didYouMean } from '../../wording.ts';
import type { Instruction } from './instruction.ts';

const usage = 'resolve <glob> ours|theirs|union|lines|exec <command>';

/** A rule for the whole build, not a step of it; see resolve/rules.ts. */
export const resolveInstruction: Instruction = {
  usage,
  summary: 'settle conflicts in these paths',
  check: (entry) => void ruleIn(entry),
  outline: (entry, scope) => [{ kind: 'resolve', ...scope.place(entry), ...ruleIn(entry) }],
};

function ruleIn(entry: Entry): Omit<Rule, 'sheet' | 'line'> {
  const [glob = '', word = '', command] = valuesOf(entry);
  const refuse = (index: number, message: string, ...hints: string[]): Fatal =>
    badEntry(entry, entry.args[index], message, ...hints);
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
  return { glob, how, command };
}
