// Keeps what the user did at a conflict for later rebuilds: the conflicted files as resolutions,
// and whatever else changed as a fixup in the sheet.
import { readCommit, treeOf } from '../../git/commit-object.ts';
import type { Oid } from '../../git/objects.ts';
import { updateRefs } from '../../git/refs.ts';
import { editTree } from '../../git/tree-object.ts';
import { writeRecordCommit } from '../../git/var.ts';
import { insertAfter } from '../../sheet/edit.ts';
import { makeEntry, printSheet } from '../../sheet/print.ts';
import { firstArgument } from '../../sheet/syntax.ts';
import { tipOf, type Build, type Run, type Stop } from '../../store/checkpoint.ts';
import { Fixups } from '../../store/fixups.ts';
import { requireSheet, sheetUpdate } from '../../store/sheets.ts';
import {
  describeStep,
  labelOf,
  type Operation,
  type Step,
  type StepResult,
} from '../../store/step.ts';
import { fixupStep } from '../core/implied-fixups.ts';
import type { Context } from '../core/listener.ts';
import { readStoredSheet } from '../plan/read-sheet.ts';
import { leavesMarkers } from '../resolve/conflict-identity.ts';
import { Resolver, type Answer } from '../resolve/resolver.ts';
import { answerIn } from '../resolve/settle.ts';
import { parentsFor, storeCommit } from '../sides/commit-writer.ts';
import { addResult } from './results.ts';
import { Reuse } from './reuse.ts';

/** Adds the stopped step's result to the build. */
export async function keepWork(
  context: Context,
  run: Run,
  build: Build,
  stop: Stop,
  result: StepResult,
): Promise<void> {
  const { repo, listener } = context;
  const step = build.steps[build.results.length];
  const { files, snapshot, operation } = stop;
  if (!step || !files || !snapshot || !operation) {
    addResult(listener, build, result);
    return;
  }

  const resolver = await Resolver.open(repo);
  const tree = await treeOf(repo, result.tip);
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

  const explained = await editTree(repo, snapshot, answers);
  // An append-only branch keeps the commit itself for good.
  if (explained === tree || build.appends) addResult(listener, build, result);
  else await splitOffFixup(context, run, build, { step, operation, result, explained });
}

interface Resolved {
  step: Step;
  operation: Operation;
  result: StepResult;
  /** The tree that the resolutions alone give. */
  explained: Oid;
}

/** The build goes on as if the sheet had had the fixup all along, so the next one can reuse it. */
async function splitOffFixup(
  context: Context,
  run: Run,
  build: Build,
  { step, operation, result, explained }: Resolved,
): Promise<void> {
  const { repo, listener } = context;
  const tip = tipOf(build);
  const theirs = await readCommit(repo, result.tip);
  const parents = await parentsFor(repo, tip, operation);
  const madeNothing = operation.kind !== 'merge' && explained === (await treeOf(repo, tip));
  const plain = madeNothing
    ? tip
    : await storeCommit(repo, { ...theirs, tree: explained, parents });
  // A fixup needs a commit to fold into.
  const keyword = madeNothing && operation.kind !== 'fold' ? 'pick' : 'fixup';

  const fixups = await Fixups.open(repo, build.sheet);
  const message = `Changes made while resolving '${describeStep(step)}'\n`;
  const ref = await fixups.add(
    labelOf(step),
    await writeRecordCommit(repo, { tree: theirs.tree, parents: [plain], message }),
  );
  const commit = fixups.refs.get(ref) ?? result.tip;
  if (step.shared) await updateRefs(repo, fixups.updates, `reintegrate: fixup for ${step.name}`);
  else await addToSheet(context, run, step, [keyword, ref], fixups);
  listener.note({
    message: `your changes outside the conflicted files are kept as '${keyword} ${ref}'`,
  });

  const isOneCommit = theirs.parents.join() === parents.join();
  const key = (await Reuse.open(repo, build, run.settings)).keyOf(plain, {
    kind: keyword === 'pick' ? 'pick' : 'fold',
    commit,
  });
  build.steps.splice(build.results.length + 1, 0, {
    ...fixupStep(step, ref, commit),
    instruction: keyword,
    line: step.shared ? step.line : step.line + 1,
  });
  addResult(listener, build, { ...result, tip: plain, key: isOneCommit ? result.key : undefined });
  addResult(listener, build, { outcome: 'applied', tip: result.tip, key });
}

async function addToSheet(
  context: Context,
  run: Run,
  step: Step,
  [keyword, ref]: [string, string],
  fixups: Fixups,
): Promise<void> {
  const { repo, listener } = context;
  const stored = await requireSheet(repo, step.sheet);
  const sheet = readStoredSheet(context, step.sheet, stored.bytes);
  const entry = sheet.entries.find(
    (each) =>
      each.line === step.line &&
      each.keyword === step.instruction &&
      step.name.endsWith(firstArgument(each)),
  );
  const updates = [...fixups.updates];
  if (!entry) {
    listener.warn({
      message: `sheet '${step.sheet}' changed during the stop`,
      hints: [`add '${keyword} ${ref}' below '${describeStep(step)}' yourself`],
    });
  } else if (!sheet.entries.some((each) => firstArgument(each) === ref)) {
    updates.push(
      await sheetUpdate(
        repo,
        step.sheet,
        stored,
        printSheet(insertAfter(sheet, entry, makeEntry(keyword, [ref]))),
      ),
    );
  }
  await updateRefs(repo, updates, `reintegrate: fixup for ${step.name}`);
  for (const other of run.builds.flatMap((build) => build.steps)) {
    if (entry && other.sheet === step.sheet && other.line > step.line) other.line++;
  }
}
