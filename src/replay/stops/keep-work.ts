// Keeps what the user did at a conflict for later rebuilds: the conflicted files as resolutions,
// and whatever else changed as a fixup.
import type { Context } from '../../context.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { updateRefs } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { lineAbove } from '../../git/rev-list.ts';
import { editTree } from '../../git/tree-object.ts';
import { writeRecordCommit } from '../../git/var.ts';
import {
  finishStep,
  insertStep,
  nextStep,
  shiftLines,
  tipOf,
  type Build,
} from '../../model/build.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import { groupAt } from '../../model/group.ts';
import type { Oid, RefUpdate } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { StepResult } from '../../model/result.ts';
import { advanceRun, type Stop } from '../../model/run.ts';
import { describeStep, nameOf, type Step } from '../../model/step.ts';
import { insertAfter } from '../../sheet/edit.ts';
import { makeEntry, printSheet } from '../../sheet/print.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { Fixups } from '../../store/fixups.ts';
import { keepCommits } from '../../store/kept.ts';
import { requireSheet, sheetUpdate } from '../../store/sheets.ts';
import { shortId } from '../../wording.ts';
import { composeCommit, parentsFor, storeCommit } from '../backends/commit-writer.ts';
import { fixupName, fixupStep } from '../instructions/implied-fixups.ts';
import { readStoredSheet } from '../plan/read-sheet.ts';
import { leavesMarkers } from '../resolve/conflict-identity.ts';
import { Resolver, type Answer } from '../resolve/resolver.ts';
import { answerIn } from '../resolve/settle.ts';
import { recordProgress } from './progress.ts';

/** Finishes the stopped step of `build` with this result. */
export async function keepWork(
  context: Context,
  run: ActiveRun,
  build: Build,
  stop: Stop,
  result: StepResult,
): Promise<void> {
  const { repo } = context;
  const step = nextStep(build);
  const { files, snapshot, operation } = stop;
  if (step && files && snapshot && operation) {
    const tree = await treeOf(repo, result.tip);
    const explained = await editTree(repo, snapshot, await keepResolutions(context, files, tree));
    // An append-only branch keeps the commit itself for good.
    if (!build.appends) {
      const resolved = {
        step,
        result,
        ...(await withoutExtras(repo, tipOf(build), operation, result.tip, explained)),
      };
      // A group is one commit, so that the next build can give the same.
      if (!resolved.isOneCommit) await keepFolded(context, result.tip);
      if (explained !== tree) return splitOffFixup(context, run, build, resolved);
      recordProgress(context, run, finishStep(build, { ...result, tip: resolved.plain }));
      return;
    }
  }
  recordProgress(context, run, finishStep(build, result));
}

async function keepResolutions(
  { repo, listener }: Context,
  files: readonly ConflictFile[],
  tree: Oid,
): Promise<Map<string, Answer>> {
  const resolver = await Resolver.open(repo);
  const answers = new Map<string, Answer>();
  for (const file of files) {
    const answer = await answerIn(repo, tree, file);
    answers.set(file.path, answer);
    if (!(await leavesMarkers(repo, file, answer))) await resolver.keep(file, answer);
    else {
      listener.warn({
        message: `'${file.path}' was committed with conflict markers, so its resolution is not kept`,
      });
    }
  }
  await resolver.save();
  return answers;
}

interface Resolved {
  step: Step;
  result: StepResult;
  /** The step's commit as the resolutions alone would give it. */
  plain: Oid;
  /** Whether the user left the one commit that the step would make, or none. */
  isOneCommit: boolean;
}

async function keepFolded({ repo, listener }: Context, commit: Oid): Promise<void> {
  await keepCommits(repo, [commit], 'reintegrate: commits made at a stop');
  listener.note({
    message: `your commits are folded into the step's one commit; the last of them was ${shortId(commit)}`,
  });
}

/** The build goes on as if the sheet had had the fixup all along, so the next one can reuse it. */
async function splitOffFixup(
  context: Context,
  run: ActiveRun,
  build: Build,
  { step, result, plain, isOneCommit }: Resolved,
): Promise<void> {
  const { repo, listener } = context;
  const fixups = await Fixups.open(repo, build.sheet);
  const message = `Changes made while resolving '${describeStep(step, 'rev')}'\n`;
  const change = await writeRecordCommit(repo, {
    tree: await treeOf(repo, result.tip),
    parents: [plain],
    message,
  });
  const ref = await fixups.add(fixupName(step), change);
  const fixup = fixupStep(step, ref, fixups.refs.get(ref) ?? change);
  const isInSheet = !step.hasNoSheetLine && (await addToSheet(context, step, ref, fixups.updates));
  if (!isInSheet) await updateRefs(repo, fixups.updates, `reintegrate: fixup for ${nameOf(step)}`);
  listener.note({
    message: `your changes outside the conflicted files are kept as 'fixup ${ref}'`,
  });

  const index = build.results.length;
  const { fixups: below, end } = groupAt(build.steps, index);
  if (isInSheet) {
    for (const each of run.state.builds) {
      run.apply(advanceRun, shiftLines(each, step.sheet, step.line));
    }
  }
  const resolvedBuild = finishStep(run.build(build.branch), { ...result, tip: plain });
  if (below.some(({ topic }) => topic.rev === ref)) {
    recordProgress(context, run, resolvedBuild);
    return;
  }
  // With no line of its own it comes last in its group.
  const place = step.hasNoSheetLine ? end : index + 1;
  const placed = insertStep(
    resolvedBuild,
    place,
    isInSheet ? { ...fixup, line: step.line + 1 } : fixup,
  );
  const isDone = isOneCommit && place === index + 1;
  recordProgress(
    context,
    run,
    isDone ? finishStep(placed, { outcome: 'applied', tip: result.tip }) : placed,
  );
}

/** `made` is what the user left on `tip`, and `explained` the tree that the resolutions alone give. */
async function withoutExtras(
  repo: Repository,
  tip: Oid,
  operation: Operation,
  made: Oid,
  explained: Oid,
): Promise<Pick<Resolved, 'plain' | 'isOneCommit'>> {
  const parents = (await parentsFor(repo, tip, operation)).join();
  const own = (await lineAbove(repo.git, made, [tip])).find(
    (commit) => commit.parents.join() === parents,
  );
  const isOneCommit = made === (own?.id ?? tip);
  if (isOneCommit && explained === (await treeOf(repo, made))) return { plain: made, isOneCommit };
  if (operation.kind !== 'merge' && explained === (await treeOf(repo, tip))) {
    return { plain: tip, isOneCommit };
  }
  // The user's own commit has been through the hooks, so its message is the one to keep.
  const commit = own
    ? await readCommit(repo, own.id)
    : await composeCommit(repo, tip, operation, explained);
  return { plain: await storeCommit(repo, { ...commit, tree: explained }), isOneCommit };
}

/** Stores the fixup's ref and its line together. Says whether the sheet gained the line. */
async function addToSheet(
  context: Context,
  step: Step,
  ref: string,
  updates: readonly RefUpdate[],
): Promise<boolean> {
  const { repo, listener } = context;
  const stored = await requireSheet(repo, step.sheet);
  const sheet = readStoredSheet(context, step.sheet, stored.bytes);
  if (sheet.entries.some((each) => firstArgument(each) === ref)) return false;
  const entry = sheet.entries.find(
    (each) =>
      each.line === step.line &&
      each.keyword === step.kind &&
      firstArgument(each) === nameOf(step, 'rev'),
  );
  if (!entry) {
    listener.warn({
      message: `sheet '${step.sheet}' changed during the stop`,
      hints: [`add 'fixup ${ref}' below '${describeStep(step, 'rev')}' yourself`],
    });
    return false;
  }
  const text = printSheet(insertAfter(sheet, entry, makeEntry('fixup', [ref])));
  await updateRefs(
    repo,
    [...updates, await sheetUpdate(repo, step.sheet, stored, text)],
    `reintegrate: fixup for ${nameOf(step)}`,
  );
  return true;
}
