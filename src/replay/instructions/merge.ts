import { tidyMessage } from '../../git/commit-object.ts';
import { parseMergeOptions } from '../../model/merge-options.ts';
import { isPattern } from '../../model/pattern.ts';
import type { MergeStep } from '../../model/step.ts';
import { withPrefix } from '../../model/topic.ts';
import { locate, sheetLine } from '../../sheet/syntax.ts';
import { checkRev } from './checks.ts';
import { commitOf, type Instruction, type StepRules } from './instruction.ts';

export const mergeInstruction: Instruction = {
  usage: 'merge <rev> [<options>]',
  summary: 'merge a topic, or each branch that a * matches',

  check(entry, sheet) {
    checkRev(entry, sheet);
    const words = entry.args.slice(1);
    parseMergeOptions(
      words.map((word) => word.value),
      (index) => locate(sheet, entry, words[index]),
    );
  },

  async outline(entry, scope) {
    const [rev = '', ...options] = entry.args.map((word) => word.value);
    const step = { kind: 'merge', ...scope.place(entry), options } as const;
    if (!isPattern(rev)) return [{ ...step, topic: await scope.topic(entry, rev, { options }) }];
    const topics = await scope.matching(rev);
    if (topics.length === 0) {
      scope.listener.warn({
        message: `'${withPrefix(scope.prefix, rev)}' matches no branch`,
        at: sheetLine(step.sheet, step.line),
      });
    }
    return topics.map((topic) => ({ ...step, topic, hasNoSheetLine: true }));
  },
};

export const mergeRules: StepRules<MergeStep> = {
  action({ topic, options, note, sheet, line }, { build }) {
    const { flags, subject } = parseMergeOptions(options, () => sheetLine(sheet, line));
    const title = subject ?? `Merge branch '${topic.localRev}' into ${build.branch}`;
    const message = tidyMessage(`${title}\n\n${note}`);
    return {
      kind: 'merge',
      commit: commitOf(topic),
      tag: topic.tag,
      name: topic.localRev,
      message,
      flags,
    };
  },
};
