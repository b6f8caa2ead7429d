import { readCommit, treeOf } from '../../git/commit-object.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { commitChange, isCutOut, layChange } from '../../git/partial-change.ts';
import type { Repository } from '../../git/repository.ts';
import { builtSteps, tipOf } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { groupAt } from '../../model/group.ts';
import type { Oid } from '../../model/objects.ts';
import type { Reason } from '../../model/reason.ts';
import { wentIn } from '../../model/result.ts';
import { describeStep, type FixupStep, isMerge, labelOf, type Pair } from '../../model/step.ts';
import { makeEntry } from '../../sheet/print.ts';
import { badEntry, type Entry, firstArgument } from '../../sheet/syntax.ts';
import { checkRev, requireSingleParent } from './checks.ts';
import { commitOf, type Instruction, type StepContext, type StepRules } from './instruction.ts';

const usage = 'fixup <rev> [--with=<topic>]';

export const fixupInstruction: Instruction = {
  usage,
  summary: "fold that commit's change into the step above",
  check(entry) {
    checkRev(entry);
    const [, option, extra] = entry.args;
    const bad = option && partnerIn(entry) === undefined ? option : extra;
    if (!bad) return;
    throw badEntry(
      entry,
      bad,
      "unexpected text after 'fixup'",
      `write it as: ${usage}`,
      'it takes one topic, and no pattern',
    );
  },
  async outline(entry, scope) {
    const topic = await scope.topic(entry, firstArgument(entry), { prefersPlain: true });
    const partner = partnerIn(entry);
    // Whose fixup it is shows only in the whole sheet; see recorded-fixups.ts.
    const pair = partner === undefined ? undefined : { owner: '', partner };
    return [{ kind: 'fixup', ...scope.place(entry), topic, pair }];
  },
};

export const fixupRules: StepRules<FixupStep> = {
  verify: requireSingleParent,
  describe: ({ pair }) => Promise.resolve(pair ? [`with ${pair.partner}`] : []),
  async action(step, context) {
    const { repo, build } = context;
    const reason = step.pair && (await whyUnneeded(step.pair, context));
    if (reason) return { kind: 'passed', reason };
    const commit =
      step.origin === 'carried' || (await isCutOut(repo, commitOf(step.topic)))
        ? await laidOn(repo, commitOf(step.topic), tipOf(build))
        : commitOf(step.topic);
    const { lead, start } = groupAt(build.steps, build.results.length);
    // What the user commits at a pause is not ours to rewrite.
    const hasCommit = lead.kind !== 'pause' && tipOf(build, start) !== tipOf(build);
    if (hasCommit) return { kind: 'fold', commit };
    // A step whose conflict was resolved to no change is in the build all the same.
    const standsAlone = lead.kind === 'fixup' || build.results[start]?.conflicts !== undefined;
    if (standsAlone || step.pair) return { kind: 'pick', commit };
    return { kind: 'passed', reason: { kind: 'lead-empty', name: describeStep(lead, 'rev') } };
  },
};

function partnerIn({ args }: Entry): string | undefined {
  return /^--with=([^-*][^*]*)$/.exec(args[1]?.value ?? '')?.[1];
}

export function fixupEntry(keyword: 'fixup' | 'pick', rev: string, partner?: string): Entry {
  return makeEntry(keyword, [
    rev,
    ...(partner && keyword === 'fixup' ? [`--with=${partner}`] : []),
  ]);
}

async function whyUnneeded(
  { needs = [], leftOut }: Pair,
  { repo, build }: StepContext,
): Promise<Reason | undefined> {
  for (const identity of needs) {
    const tried = builtSteps(build).filter(({ step }) => identityOf(step) === identity);
    const absent = tried.some(({ result }) => wentIn(result)) ? undefined : tried[0]?.step;
    const commit = absent && isMerge(absent) && absent.topic.commit;
    // A topic that is built on it may have brought it in anyway.
    if (absent && !(commit && (await isAncestor(repo.git, commit, tipOf(build))))) {
      return { kind: 'needs-left-out', name: labelOf(absent, 'rev') };
    }
  }
  return leftOut;
}

/** A fixup that came with a resolution, or from a workspace's files, holds only the files that it changes. */
async function laidOn(repo: Repository, commit: Oid, tip: Oid): Promise<Oid> {
  const {
    tree: after,
    parents: [parent = commit],
    message,
  } = await readCommit(repo, commit);
  const change = { before: await treeOf(repo, parent), after };
  return commitChange(repo, await layChange(repo, change, await treeOf(repo, tip)), message);
}
