// --record-fixup: the staged changes become part of a topic's merge.
import type { Context } from '../../context.ts';
import { switchTree } from '../../git/checkout.ts';
import { treeOf } from '../../git/commit-object.ts';
import { writeIndexTree } from '../../git/index-file.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { fromStartDir, type Repository } from '../../git/repository.ts';
import { readChanges } from '../../git/status.ts';
import { pathChanges } from '../../git/tree-differ.ts';
import type { Oid } from '../../model/objects.ts';
import { isTopicStep, type Step, topicOf } from '../../model/step.ts';
import { isNamed, type Topic } from '../../model/topic.ts';
import { fatal, Refusal } from '../../problem.ts';
import { TreeMerger } from '../../replay/backends/tree-merger.ts';
import { readHead } from '../../replay/checkout/head.ts';
import { refuseDuringGitCommand } from '../../replay/checkout/preflight.ts';
import { refuseToOverwrite } from '../../replay/checkout/untracked.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import { lookUpTopic } from '../../replay/plan/find-rev.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { alignHistory, type Move } from '../../replay/reuse/alignment.ts';
import { didYouMean, quote } from '../../wording.ts';
import { findTopic } from '../revs/find-topic.ts';
import { revToStore } from '../revs/rev-to-store.ts';
import { FixupAdder } from './add-fixups.ts';
import type { EditedSheet } from './edited-sheets.ts';

export interface StagedFixup {
  line: string;
  /** Takes the changes out of the index and the files. Call it once the fixup is stored. */
  unstage: () => Promise<void>;
}

export async function recordFixup(
  context: Context,
  edited: EditedSheet,
  { topic, partner: typedPartner }: { topic: string; partner: string | undefined },
): Promise<StagedFixup> {
  const { repo } = context;
  const { sheet } = edited;
  const { base, steps } = await outlineSheet(context, sheet);
  const wanted = findTopic(context, steps, topic, sheet.name);
  if (!base) {
    throw fatal(
      `'${sheet.name}' is append-only, so its merges are never made again`,
      'commit the fix on the branch',
    );
  }
  const head = await requireStagedFix(repo, sheet.name);
  const moves = await alignHistory(repo, head, base.commit ?? undefined, steps);
  const own = moves.findLast(({ step }) => step && wanted.includes(step));
  const owner = own?.step ?? wanted[0];
  const partner =
    typedPartner === undefined
      ? undefined
      : await requirePartner(context, { sheet: sheet.name, steps, moves, head }, typedPartner);
  if (partner && partner.id === fixupName(owner)) {
    throw fatal(
      `'${topic}' cannot be its own partner`,
      'give --with the other topic that the fixup needs',
    );
  }
  // It is folded into the later of the two merges. Its own topic may have landed.
  const isInBase = !own && (await isHeld(repo, topicOf(owner), head));
  const move =
    own || isInBase
      ? moves.findLast((each) => each === own || (partner && each.step?.topic.id === partner.id))
      : undefined;
  if (!move) {
    throw fatal(
      `'${sheet.name}' holds no merge of '${topic}' to fix`,
      'put the changes aside, rebuild, and stage them again',
    );
  }

  const [built, staged] = [await treeOf(repo, head), await writeIndexTree(repo.git)];
  // A file that was taken out of the index alone would get its old content back.
  await refuseToOverwrite(repo, await pathChanges(repo.git, staged, built), {
    tree: built,
    files: [],
  });
  const merger = await TreeMerger.open(repo);
  const fixed = await merger
    .mergeTrees(built, move.commit.tree, staged)
    .finally(() => merger.close());
  if (!fixed.clean || fixed.tree === move.commit.tree) {
    throw new Refusal({
      message: `the staged changes do not apply to the merge of '${topic}'`,
      details: fixed.files.map((file) => file.path),
      hints: [
        'they are still staged; record them for a later topic, whose merge has what they change',
      ],
    });
  }
  const fixups = new FixupAdder(repo, edited);
  const change = { tree: fixed.tree, parent: move.commit.id };
  await fixups.add(owner, change, { subject: `Fix the merge of '${topic}'`, partner });
  return {
    line: fixups.added.join(),
    unstage: () => switchTree(fromStartDir(repo), staged, built),
  };
}

/** The branch must hold it, or the next rebuild would leave the fixup out. */
async function requirePartner(
  context: Context,
  at: { sheet: string; steps: readonly Step[]; moves: readonly Move[]; head: Oid },
  typed: string,
): Promise<Topic> {
  const { sheet, steps, moves, head } = at;
  const { repo, settings } = context;
  const topics = steps.filter(isTopicStep).map((step) => step.topic);
  const topic =
    topics.findLast((each) => isNamed(each, typed, settings.prefix)) ??
    (await lookUpTopic(repo, (await revToStore(context, typed)) ?? '', settings));
  if (moves.some(({ step }) => step?.topic.id === topic.id) || (await isHeld(repo, topic, head))) {
    return topic;
  }
  throw fatal(
    `'${sheet}' does not hold '${typed}'`,
    ...didYouMean(typed, topics.includes(topic) ? [] : topics.map(({ rev }) => rev)),
    'give --with a topic that is merged in the branch, or has landed in its base',
  );
}

async function isHeld(repo: Repository, topic: Topic | undefined, head: Oid): Promise<boolean> {
  return topic?.commit ? isAncestor(repo.git, topic.commit, head) : false;
}

/** HEAD's commit. */
async function requireStagedFix(repo: Repository, name: string): Promise<Oid> {
  const { branch, commit } = await readHead(repo);
  if (repo.workTree === undefined || branch !== name || commit === null) {
    throw fatal(
      `'${name}' is not checked out`,
      `run 'git switch ${quote(name)}', and stage the fix there`,
    );
  }
  await refuseDuringGitCommand(repo);
  const { staged, unstaged } = await readChanges(repo.git);
  if (staged.length === 0) throw fatal('nothing is staged', "stage the fix with 'git add' first");
  const mixed = staged.find((path) => unstaged.includes(path));
  if (mixed !== undefined) {
    throw fatal(
      `'${mixed}' has both staged and unstaged changes`,
      'stage them all, or put the unstaged ones aside',
    );
  }
  return commit;
}
