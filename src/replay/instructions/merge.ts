import { tidyMessage } from '../../git/commit-object.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { type MergeOptions, parseMergeOptions } from '../../model/merge-options.ts';
import { isPattern, matchesPattern } from '../../model/pattern.ts';
import { type MergeStep, optionsOf } from '../../model/step.ts';
import { shortRef, topicId, withPrefix } from '../../model/topic.ts';
import { Fatal } from '../../problem.ts';
import {
  type Entry,
  firstArgument,
  locate,
  type Sheet,
  sheetLine,
  valuesOf,
} from '../../sheet/syntax.ts';
import { checkRev } from './checks.ts';
import { commitOf, type Instruction, type StepRules } from './instruction.ts';

export const mergeInstruction: Instruction = {
  usage: 'merge <rev> [<options>]',
  summary: 'merge a topic, or each branch that a * matches',

  check(entry, sheet) {
    checkRev(entry, sheet);
    const words = entry.args.slice(1);
    const { at, except } = parseMergeOptions(
      words.map((word) => word.value),
      (index) => locate(sheet, entry, words[index]),
    );
    const isMany = isPattern(firstArgument(entry));
    if (isMany ? at === undefined : except.length === 0) return;
    throw new Fatal({
      message: isMany ? 'a pattern cannot be pinned' : '--except needs a pattern',
      at: locate(sheet, entry),
      hints: [
        isMany
          ? "'git reintegrate --pin=<topic>' pins one of its topics"
          : "a pattern has a '*' in it",
      ],
    });
  },

  async outline(entry, scope) {
    const rev = firstArgument(entry);
    const { words: options, at, except } = mergeOptionsIn(entry);
    const step = { kind: 'merge', ...scope.place(entry), options } as const;
    if (!isPattern(rev)) {
      const topic = await scope.topic(entry, rev, { options });
      if (at === undefined) return [{ ...step, topic }];
      const commit = (await resolveCommit(scope.repo, at)) ?? null;
      return [{ ...step, topic: { ...topic, commit, tag: undefined, unpinned: topic.commit } }];
    }
    const topics = await scope.matching(rev);
    if (topics.length === 0) {
      scope.listener.warn({
        message: `'${withPrefix(scope.prefix, rev)}' matches no branch`,
        at: sheetLine(step.sheet, step.line),
      });
    }
    return topics
      .filter((topic) => !isExcepted(topic.rev, except))
      .map((topic) => ({ ...step, topic, hasNoSheetLine: true }));
  },
};

export const mergeRules: StepRules<MergeStep> = {
  action(step, { build }) {
    const { topic, note } = step;
    const { flags, subject } = optionsOf(step);
    const title = subject ?? `Merge branch '${topic.localRev}' into ${build.branch}`;
    const message = tidyMessage(`${title}\n\n${note}`);
    return {
      kind: 'merge',
      commit: commitOf(topic),
      tag: topic.tag,
      name: topic.localRev,
      message,
      // What has landed is known to be related, which spares a check.
      flags: step.isPrelude ? [...flags, '--allow-unrelated-histories'] : flags,
    };
  },
};

/** Of an entry that has been checked. */
export function mergeOptionsIn(entry: Entry): MergeOptions {
  return parseMergeOptions(valuesOf(entry).slice(1), () => sheetLine('', entry.line));
}

/** The identity of the topic that a `merge` or `pick` line names. */
export function topicIdIn(entry: Entry): string {
  return topicId(firstArgument(entry), valuesOf(entry).slice(1));
}

export function isExcepted(name: string, except: readonly string[]): boolean {
  return except
    .map(shortRef)
    .some((each) => (isPattern(each) ? matchesPattern(each, name) : each === name));
}

export function pinsIn({ entries }: Sheet): string[] {
  return entries.flatMap((entry) => (entry.keyword === 'merge' && mergeOptionsIn(entry).at) || []);
}
