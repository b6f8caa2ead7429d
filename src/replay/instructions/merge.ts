import { tidyMessage } from '../../git/commit-object.ts';
import { firstArgument, locate, sheetLine } from '../../sheet/syntax.ts';
import { checkRev } from '../core/check-rev.ts';
import { commitOf, type Instruction } from '../core/instruction.ts';
import { parseMergeOptions } from '../core/merge-options.ts';

export const merge: Instruction = {
  keyword: 'merge',
  usage: 'merge <rev> [<options>]',
  summary: 'merge a topic; the note goes into the message',
  droppable: true,

  check(entry, sheet) {
    checkRev(entry, sheet);
    const words = entry.args.slice(1);
    parseMergeOptions(
      words.map((word) => word.value),
      (index) => locate(sheet, entry, words[index]),
    );
  },

  outline: async (entry, scope) => [
    await scope.resolve(entry, scope.prefixed(firstArgument(entry))),
  ],

  run(step, turn) {
    const { flags, subject } = parseMergeOptions(step.args, () => sheetLine(step.sheet, step.line));
    const title = subject ?? `Merge branch '${step.name}' into ${turn.build.branch}`;
    const message = tidyMessage(`${title}\n\n${step.note}`);
    return turn.perform({
      kind: 'merge',
      commit: commitOf(step),
      tag: step.tag,
      name: step.name,
      message,
      flags,
    });
  },
};
