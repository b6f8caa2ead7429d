// Follows a line, or a file, to the commits and the steps that it comes from.
import type { Context } from '../../context.ts';
import { type Blamed, blameLine } from '../../git/blame.ts';
import { readCommit, treeOf } from '../../git/commit-object.ts';
import { nameBefore } from '../../git/diff-tree.ts';
import { contentOf, fileAt } from '../../git/file-content.ts';
import type { Repository } from '../../git/repository.ts';
import { commitsTouching } from '../../git/rev-list.ts';
import { entryAt, modes } from '../../git/tree-object.ts';
import type { BuiltStep } from '../../model/build.ts';
import { entryKey } from '../../model/conflict.ts';
import { namesIn } from '../../model/merge-message.ts';
import type { Oid } from '../../model/objects.ts';
import { isMadeByHand } from '../../model/result.ts';
import { nameOf, topicOf } from '../../model/step.ts';
import { allEnded } from '../../problem.ts';
import { readPatch } from '../../replay/instructions/read-series.ts';
import { editsBetween, placeBefore, splitLines } from '../../text/edits.ts';
import { firstLine } from '../../wording.ts';
import { type BuiltHistory, historyOfTopic } from './built-history.ts';
import { type Found, originOfStep, settlerOf } from './step-origins.ts';

export async function traceLine(
  context: Context,
  history: BuiltHistory,
  blamed: Blamed,
): Promise<Found> {
  const { repo } = context;
  const { commit, path } = blamed;
  if (!history.line.includes(commit)) {
    const inner = await innerHistory(context, history, history.bringers.get(commit));
    return inner?.bringers.has(commit) || (inner && !history.bringers.has(commit))
      ? traceLine(context, inner, blamed)
      : originOfCommit(repo, history, commit);
  }
  const makers = history.makers.get(commit);
  if (!makers) return { kind: 'hand', commit };
  // The fixups are folded into one commit, so the line is followed back through each.
  let place = blamed.line - 1;
  for (const built of makers.steps.toReversed()) {
    const after = await linesAt(repo, built.result.tip, path);
    const text = after[place] ?? '';
    const restored = await beforeRevert(repo, built, path, after, place);
    if (restored) return traceLine(context, history, restored);
    place = placeBefore(editsBetween(await linesAt(repo, built.before, path), after), place) ?? -1;
    if (place >= 0 && built !== makers.steps[0]) continue;
    const settled = (await bringsLine(repo, built, path, text))
      ? undefined
      : await settlerOf(repo, makers, built, blamed);
    return settled ?? originOfStep(makers, built, commit);
  }
  return { kind: 'hand', commit };
}

/** In the order of the build: the base's last change, and then each topic's commits and what its step did. */
export async function traceFile(
  context: Context,
  history: BuiltHistory,
  path: string,
): Promise<Found[]> {
  const { repo } = context;
  const { tip, line, floor, bringers } = history;
  const paths = await namesOf(repo, history, path);
  const [[ofBase], touching, below] = await allEnded([
    commitsTouching(repo.git, { from: floor, not: [] }, paths, '--max-count=1', '--no-merges'),
    commitsTouching(repo.git, { from: [tip], not: floor }, paths, '--full-history', '--no-merges'),
    innerHistory(context, history, undefined),
  ]);
  const origins = below
    ? await traceFile(context, below, path)
    : await Promise.all([ofBase ?? []].flat().map((id) => originOfCommit(repo, history, id)));
  for (const commit of line.toReversed()) {
    const brought = touching.filter((id) => id !== commit && bringers.get(id) === commit).reverse();
    const inner = brought.length > 0 ? await innerHistory(context, history, commit) : undefined;
    origins.push(
      ...(inner
        ? (await traceFile(context, inner, path)).filter(({ kind }) => kind !== 'base')
        : await Promise.all(brought.map((id) => originOfCommit(repo, history, id)))),
    );
    for (const name of paths) origins.push(...(await originsAt(repo, history, commit, name)));
  }
  return origins.filter(
    (one, index) =>
      origins.findIndex(({ kind, commit }) => kind === one.kind && commit === one.commit) === index,
  );
}

/** The path, and the names that the file had before a commit of the line, or on a side that one merged. */
async function namesOf(
  repo: Repository,
  { line, tip }: BuiltHistory,
  path: string,
): Promise<string[]> {
  const names = new Set([path]);
  for (const commit of line) {
    const { parents } = await readCommit(repo, commit);
    for (const name of [...names]) {
      const [made, before] = await Promise.all(
        [commit, parents[0]].map((id) => fileAt(repo, id, name)),
      );
      for (const parent of made && entryKey(made) !== entryKey(before) ? parents : []) {
        if (await fileAt(repo, parent, name)) continue;
        const former = await nameBefore(repo.git, parent, commit, name);
        // As a pathspec, the name of a folder would stand for all that is in it.
        const now = former && (await entryAt(repo, await treeOf(repo, tip), former));
        if (former && (!now || now.mode !== modes.folder)) names.add(former);
      }
    }
  }
  return [...names];
}

/** Of what that commit of the line has merged, or else of the base, if that is an integration branch. */
function innerHistory(
  context: Context,
  { base, makers }: BuiltHistory,
  merge: Oid | undefined,
): Promise<BuiltHistory | undefined> {
  const lead = merge ? makers.get(merge)?.steps[0] : undefined;
  const topic = lead && topicOf(lead.step);
  return historyOfTopic(context, merge ? topic && { ...topic, commit: lead.commit ?? null } : base);
}

/** For a commit that no step has made. */
async function originOfCommit(
  repo: Repository,
  { baseName, makers, bringers }: BuiltHistory,
  commit: Oid,
): Promise<Found> {
  const merge = bringers.get(commit);
  if (!merge) return { kind: 'base', topic: baseName, commit };
  const step = makers.get(merge)?.steps[0]?.step;
  const [said] = step ? [] : namesIn(firstLine((await readCommit(repo, merge)).message));
  return { kind: 'topic', topic: step ? nameOf(step, 'id') : said, commit };
}

/** What the steps that made this commit of the line did to the path, besides bringing commits. */
async function originsAt(
  repo: Repository,
  history: BuiltHistory,
  commit: Oid,
  path: string,
): Promise<Found[]> {
  const makers = history.makers.get(commit);
  const differs = async (one: Oid, other: Oid): Promise<boolean> =>
    entryKey(await fileAt(repo, one, path)) !== entryKey(await fileAt(repo, other, path));
  if (!makers) {
    const { parents } = await readCommit(repo, commit);
    const isOwn = !(await Promise.all(parents.map((id) => differs(id, commit)))).includes(false);
    return isOwn ? [{ kind: 'hand', commit }] : [];
  }
  const origins: Found[] = [];
  for (const built of makers.steps) {
    const { step, result, before } = built;
    const isBrought = (step.kind === 'merge' || step.origin === 'prelude') && !isMadeByHand(result);
    if (!isBrought && (await differs(before, result.tip))) {
      origins.push(originOfStep(makers, built, commit));
    }
    const settled = await settlerOf(repo, makers, built, { path, commit });
    if (settled) origins.push(settled);
  }
  return origins;
}

/** For a step that takes a revert back: where the line at `place` of its `lines` came from at first. */
async function beforeRevert(
  repo: Repository,
  { step, commit }: BuiltStep,
  path: string,
  lines: readonly string[],
  place: number,
): Promise<Blamed | undefined> {
  const [revert] =
    step.origin === 'prelude' && commit ? (await readCommit(repo, commit)).parents : [];
  const [then] = revert ? (await readCommit(repo, revert)).parents : [];
  const was = then && placeBefore(editsBetween(await linesAt(repo, then, path), lines), place);
  return then && typeof was === 'number' ? blameLine(repo.git, then, path, was + 1) : undefined;
}

/** Whether the pick, fixup or patch has that line itself. What a merge brings, git has blamed on its commits. */
async function bringsLine(
  repo: Repository,
  { step, commit }: BuiltStep,
  path: string,
  line: string,
): Promise<boolean> {
  if (step.kind === 'patch') {
    return (await readPatch(repo, step.blob)).includes(`\n+${line}`, 0, 'latin1');
  }
  return step.kind !== 'merge' && (await linesAt(repo, commit, path)).includes(line);
}

async function linesAt(repo: Repository, commit: Oid | undefined, path: string): Promise<string[]> {
  return splitLines((await contentOf(repo, await fileAt(repo, commit, path))).toString('latin1'));
}
