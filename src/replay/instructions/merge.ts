import { tidyMessage } from '../../git/commit-object.ts';
import { branchRef, listRefs } from '../../git/refs.ts';
import { remoteNames, trackingRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { parseMergeOptions } from '../../model/merge-options.ts';
import { isPattern, matchesPattern } from '../../model/pattern.ts';
import type { MergeStep } from '../../model/step.ts';
import { shortRef, topicId, withoutPrefix, withPrefix, type Topic } from '../../model/topic.ts';
import { locate, sheetLine } from '../../sheet/syntax.ts';
import { checkRev } from './checks.ts';
import { commitOf, type Instruction, type Scope, type StepRules } from './instruction.ts';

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
    const topics = await matchingTopics(scope.repo, rev, scope);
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

async function matchingTopics(
  repo: Repository,
  written: string,
  { branch, prefix }: Scope,
): Promise<Topic[]> {
  const pattern = withPrefix(prefix, written);
  const isFull = pattern.startsWith('refs/');
  const own = [
    branchRef(branch),
    ...remoteNames(repo).map((remote) => trackingRef(remote, branch)),
  ];
  return [...(await listRefs(repo, 'refs/heads/', 'refs/remotes/'))]
    .filter(([ref]) => !own.includes(ref) && matchesPattern(pattern, isFull ? ref : shortRef(ref)))
    .map(([ref, commit]) => {
      const localRev = shortRef(ref);
      const rev = isFull ? localRev : withoutPrefix(prefix, localRev);
      return { id: topicId(rev), rev, localRev, commit };
    })
    .sort((one, other) => (one.rev < other.rev ? -1 : 1));
}
