import { tidyMessage } from '../../git/commit-object.ts';
import { branchRef, listRefs, shortRef } from '../../git/refs.ts';
import { remoteNames, trackingRef } from '../../git/remote.ts';
import { firstArgument, locate, sheetLine, type Entry } from '../../sheet/syntax.ts';
import type { Step } from '../../store/step.ts';
import { checkRev } from '../core/check-rev.ts';
import { commitOf, type Instruction, type Scope } from '../core/instruction.ts';
import { parseMergeOptions } from '../core/merge-options.ts';
import { isPattern, matchesPattern } from '../core/pattern.ts';

export const merge: Instruction = {
  keyword: 'merge',
  usage: 'merge <rev> [<options>]',
  summary: 'merge a topic, or each branch that a * matches',
  droppable: true,

  check(entry, sheet) {
    checkRev(entry, sheet);
    const words = entry.args.slice(1);
    parseMergeOptions(
      words.map((word) => word.value),
      (index) => locate(sheet, entry, words[index]),
    );
  },

  async outline(entry, scope) {
    const rev = scope.prefixed(firstArgument(entry));
    return isPattern(rev) ? matchingTopics(entry, scope, rev) : [await scope.resolve(entry, rev)];
  },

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

async function matchingTopics(entry: Entry, scope: Scope, pattern: string): Promise<Step[]> {
  const { repo, listener, branch } = scope;
  const own = [
    branchRef(branch),
    ...remoteNames(repo).map((remote) => trackingRef(remote, branch)),
  ];
  const refs = [...(await listRefs(repo.git, 'refs/heads/', 'refs/remotes/'))].filter(
    ([ref]) => !own.includes(ref),
  );
  const steps = refs
    .filter(([ref]) => matchesPattern(pattern, pattern.startsWith('refs/') ? ref : shortRef(ref)))
    .map(([ref, commit]) => ({ ...scope.step(entry, shortRef(ref)), commit, shared: true }))
    .sort((one, other) => (one.name < other.name ? -1 : 1));
  if (steps.length === 0) {
    listener.warn({
      message: `'${pattern}' matches no branch`,
      at: sheetLine(scope.step(entry, pattern).sheet, entry.line),
    });
  }
  return steps;
}
