// At --continue, rules get another go at the files that the user has left alone: a command may have
// waited for the other files, or have failed, and the sheet may have a new rule.
import { type Context, silenced } from '../../context.ts';
import { settlePaths } from '../../git/checkout.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { contentOf } from '../../git/file-content.ts';
import { snapshotTree, unmergedFiles } from '../../git/index-file.ts';
import { currentBranch } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { readChanges } from '../../git/status.ts';
import { editTree } from '../../git/tree-object.ts';
import { summary } from '../../model/attempt.ts';
import { type ConflictFile, isOpen, isSettled, settledResolutions } from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import type { Rule } from '../../model/rule.ts';
import { reviseStop, type Stop } from '../../model/run.ts';
import { advice, Refusal, unlessBadInput } from '../../problem.ts';
import { outlineSheet } from '../plan/outline.ts';
import { loadSheet } from '../plan/read-sheet.ts';
import { leavesMarkers, resolutionIn } from '../resolve/conflict-identity.ts';
import { withResolver } from '../resolve/resolver.ts';
import { Rules } from '../resolve/rules.ts';
import type { AtStop } from './progress.ts';

/** Returns the stop as it is then. A file that the user has touched stays theirs. */
export async function runWaitingRules({ context, run, build, stop }: AtStop): Promise<Stop> {
  const { repo } = context;
  const { files = [], snapshot } = stop;
  const rules = snapshot
    ? await (run.state.outdated ? rulesNow(silenced(context), build.sheet) : build.rules)
    : [];
  if (!snapshot || rules.length === 0 || (await currentBranch(repo)) !== null) return stop;
  const tree = await snapshotTree(repo, repo.git);
  const edited = await differingPaths(repo.git, snapshot, tree);
  const waiting = await leftAlone(
    repo,
    tree,
    files.filter((file) => isOpen(file) && !edited.includes(file.path)),
  );
  if (waiting.length === 0) return stop;

  // The next build runs the rule before any fixup, so it is asked without the user's other changes too.
  const own = new Map<string, Resolution>();
  for (const file of files) own.set(file.path, await resolutionIn(repo, tree, file));
  const plainTree = await editTree(repo, snapshot, own);
  const [plain, whole] = await withResolver(repo, build, async ({ conversions }) => {
    const book = new Rules(repo, conversions, {
      branch: build.branch,
      rules,
      commands: 'run',
      fresh: run.state.settings.fresh,
    });
    const first = await book.apply({ tree: plainTree, files: waiting });
    return [first, tree === plainTree ? first : await book.apply({ tree, files: waiting })];
  });
  const resolutions = settledResolutions(whole);
  // Where the command works only with those changes, what it gives is the user's resolution.
  const ruled = isSettled(plain) ? plain : waiting;
  const overwritten = edited.find((path) => resolutions.has(path));
  const failure =
    whole.find((file) => file.ruleFailure)?.ruleFailure ??
    (overwritten && `the rule's command would overwrite your '${overwritten}'`);
  if (failure) {
    throw new Refusal({
      message: failure,
      details: waiting.map(({ path }) => path),
      hints: [
        "remove the cause, or resolve these paths and mark each with 'git add',",
        advice`then run '${{ continue: true }}' again`,
      ],
    });
  }
  if (!isSettled(whole)) return stop;

  const now = files.map((file) => {
    const found = ruled.find(({ path }) => path === file.path) ?? file;
    return found !== file && found.ruling
      ? { ...found, ruling: { ...found.ruling, withExtras: resolutions.get(file.path) } }
      : found;
  });
  const revised = {
    ...stop,
    files: now,
    snapshot: await editTree(repo, snapshot, settledResolutions(ruled)),
    result: { ...stop.result, ...summary({ files: now }) },
  };
  // Saved first, so that no crash can make the rule's work pass for the user's.
  run.apply(reviseStop, revised);
  run.save();
  await settlePaths(repo, repo.git, resolutions);
  return revised;
}

async function rulesNow(context: Context, name: string): Promise<readonly Rule[]> {
  // A sheet that does not work is reported when the run is planned again.
  const outline = await unlessBadInput(async () =>
    outlineSheet(context, await loadSheet(context, name)),
  );
  return outline?.rules ?? [];
}

/** Those that are unmerged, or were staged with their markers; none while the user has other work to finish. */
async function leftAlone(
  repo: Repository,
  tree: Oid,
  untouched: readonly ConflictFile[],
): Promise<ConflictFile[]> {
  const unmerged = (await unmergedFiles(repo.git)).map(({ path }) => path);
  const found: ConflictFile[] = [];
  for (const file of untouched) {
    const isLeft =
      unmerged.includes(file.path) ||
      (await leavesMarkers(
        repo,
        file,
        await contentOf(repo, await resolutionIn(repo, tree, file)),
      ));
    if (isLeft) found.push({ ...file, awaits: undefined, ruleFailure: undefined });
  }
  const unfinished = [...unmerged, ...(await readChanges(repo.git)).unstaged];
  return unfinished.every((path) => found.some((file) => file.path === path)) ? found : [];
}
