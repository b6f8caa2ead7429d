// --record-fixup: the staged changes become part of a topic's merge.
import type { Context } from '../../context.ts';
import { switchTree } from '../../git/checkout.ts';
import { treeOf } from '../../git/commit-object.ts';
import { writeIndexTree } from '../../git/index-file.ts';
import { fromStartDir, type Repository } from '../../git/repository.ts';
import { readChanges } from '../../git/status.ts';
import { writeRecordCommit } from '../../git/var.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import { fatal, Refusal } from '../../problem.ts';
import { TreeMerger } from '../../replay/backends/tree-merger.ts';
import { readHead } from '../../replay/checkout/head.ts';
import { refuseDuringGitCommand } from '../../replay/checkout/preflight.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import { alignHistory } from '../../replay/reuse/alignment.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { quote } from '../../wording.ts';
import { findTopic } from '../revs/find-topic.ts';
import { SheetFixups } from './sheet-fixups.ts';

export interface RecordedFixup {
  sheet: Sheet;
  updates: RefUpdate[];
  line: string;
  /** Takes the changes out of the index and the files. Call it once the fixup is stored. */
  unstage: () => Promise<void>;
}

export async function recordFixup(
  context: Context,
  sheet: Sheet,
  topic: string,
  naming: Naming,
): Promise<RecordedFixup> {
  const { repo } = context;
  const { base, steps } = await outlineSheet(context, sheet, naming);
  const wanted = findTopic(steps, topic, naming.prefix, sheet.name);
  if (!base) {
    throw fatal(
      `'${sheet.name}' is append-only, so its merges are never made again`,
      'commit the fix on the branch',
    );
  }
  const head = await requireStagedFix(repo, sheet.name);
  const move = (await alignHistory(repo, head, base.commit ?? undefined, steps)).findLast(
    ({ step }) => step && wanted.includes(step),
  );
  if (!move) {
    throw fatal(
      `'${sheet.name}' holds no merge of '${topic}' to fix`,
      'put the changes aside, rebuild, and stage them again',
    );
  }

  const [built, staged] = [await treeOf(repo, head), await writeIndexTree(repo.git)];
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
  const fixups = await SheetFixups.open(context, sheet, steps);
  const commit = await writeRecordCommit(repo, {
    tree: fixed.tree,
    parents: [move.commit.id],
    message: `Fix the merge of '${topic}'\n`,
  });
  await fixups.add(move, commit, 'fixup');
  return {
    sheet: fixups.sheet,
    updates: fixups.updates,
    line: fixups.added.join(),
    unstage: () => switchTree(fromStartDir(repo), staged, built),
  };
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
