// An edit that was made at a stop, elsewhere in a conflicted file, is part of that file's resolution.
// So it leaves the branch when the conflict goes away or is resolved anew, though it may still be needed.
import { isBinary } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { readCommit, timeOf, treeOf } from '../../git/commit-object.ts';
import { contentOf, fileAt } from '../../git/file-content.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { editTree, isFile } from '../../git/tree-object.ts';
import { type Build, type BuiltStep, builtSteps, type Replayed, tipOf } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { isSameResolution, resolutionsRef } from '../../model/conflict.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import type { BuildRecord } from '../../model/record.ts';
import { type StepResult, wentIn } from '../../model/result.ts';
import { describeStep, isMerge } from '../../model/step.ts';
import { buildsIn, logEntries } from '../../store/builds.ts';
import { lastBuildWith } from '../../store/log-summary.ts';
import { idOfResolution, type StoredResolution } from '../../store/resolution-codec.ts';
import { type ResolutionUse, resolutionUses } from '../../store/resolution-uses.ts';
import { Resolutions } from '../../store/resolutions.ts';
import { applyEdits, splitLines } from '../../text/edits.ts';
import { parseHunks } from '../../text/hunks.ts';
import { apart, changesOf, type Resolved } from '../../text/resolved.ts';
import { shortId } from '../../wording.ts';
import type { Backends } from '../backends/backends.ts';
import { readPatch } from '../instructions/read-series.ts';
import { Holdings } from '../landing/holdings.ts';
import { resolvedTexts } from '../resolve/suggest.ts';
import { changeByHand } from './hand-made.ts';
import { keepingHint } from '../fixups/keeping-hint.ts';

const maxLooks = 20;

/** `backends` must be dry ones. Returns the commits that its hints name. */
export async function warnOfLostEdits(
  context: Context,
  backends: Backends,
  build: Build,
): Promise<Oid[]> {
  const { repo, listener } = context;
  const named: Oid[] = [];
  for (const use of await givenUp(context, build)) {
    const edit = await editBesideHunks(repo, use);
    const again = builtSteps(build).find(
      ({ step }) => identityOf(step) === identityOf(use.built.step),
    );
    // A later step may have changed those lines again.
    const isIn = async (tip = tipOf(build)): Promise<boolean> =>
      !edit || (await backends.effectOf(edit, tip)) === 'nothing';
    if (!edit || (await isIn()) || (await isIn(again?.result.tip))) continue;
    const lead = describeStep(use.lead, 'rev');
    listener.warn({
      message: `the old resolution of '${lead}' in '${use.path}' is no longer replayed, and an edit that was made elsewhere in that file has gone with it`,
      hints: [
        `'git show ${shortId(edit)}' shows it`,
        keepingHint(
          context.settings,
          edit,
          `if it is still needed, add 'pick ${shortId(edit)}' to the sheet${again?.step.origin === 'line' ? `, below '${lead}'` : ''}`,
        ),
      ],
    });
    named.push(edit);
  }
  return named;
}

/** The resolutions that the build does not replay, though their topics are in it or have landed. */
async function givenUp(context: Context, build: Build): Promise<ResolutionUse[]> {
  const { repo } = context;
  const now = builtSteps(build).filter(({ result }) => wentIn(result));
  const replayed = new Set(
    now.flatMap(({ result }) => (result.replays ?? []).flatMap(({ id }) => id ?? [])),
  );
  const records = await buildsIn(repo, build.branch);
  const [last] = records;
  if (last && [last.tip, null].includes(build.oldTip) && last.tip === tipOf(build)) return [];

  const wanted = identitiesIn(build);
  const holdings = new Holdings(context, build.base.commit);
  const isStillIn = async ({ step, commit }: BuiltStep): Promise<boolean> =>
    wanted.includes(identityOf(step)) ||
    (isMerge(step) && (await holdings.hasLanded(step.topic, commit ?? null)));
  const isReplayed = ({ conflicts = [], rules = [], replays = [], stopped }: StepResult): boolean =>
    conflicts.length ===
    rules.length + replays.filter(({ id = '' }) => !stopped && replayed.has(id)).length;
  const found = new Map<StoredResolution, ResolutionUse>();
  let store: Resolutions | undefined;
  for (const { record, only } of await earlierBuilds(repo, build, records)) {
    if (record.results.filter(wentIn).every(isReplayed)) continue;
    for (const use of await resolutionUses(
      repo,
      (store ??= await Resolutions.open(repo)),
      record,
    )) {
      const { source, built } = use;
      if (replayed.has(idOfResolution(source))) continue;
      if (only ? only === identityOf(built.step) : await isStillIn(built)) found.set(source, use);
    }
  }
  // No build has had what was learned or resolved since the last one.
  for (const source of await givenSince(repo, build.branch, last?.time ?? 0)) {
    const built = now.find(({ step }) => identityOf(step) === source.step);
    const isKnown = [...found.keys()].some(({ name }) => name === source.name);
    if (!built || isKnown || replayed.has(idOfResolution(source))) continue;
    if (isSameResolution(await fileAt(repo, built.result.tip, source.path), source.result)) {
      continue;
    }
    found.set(source, { source, built, lead: built.step, path: source.path });
  }
  return [...found.values()];
}

function identitiesIn(replay: Replayed): string[] {
  return builtSteps(replay).flatMap(({ step, result }) => (wentIn(result) ? identityOf(step) : []));
}

/** Those in which the build's steps last went in. `records` are the builds that the branch has. */
async function earlierBuilds(
  repo: Repository,
  build: Build,
  records: readonly BuildRecord[],
): Promise<{ record: BuildRecord; only?: string }[]> {
  const { branch, oldTip, appends } = build;
  const [last] = records;
  const found: { record: BuildRecord; only?: string }[] = records.map((record) => ({ record }));
  if (!last || appends) return found;
  // This clone's own build may have been overtaken by a colleague's.
  let looks = oldTip === null || oldTip === last.tip ? 0 : maxLooks;
  for await (const { record } of looks > 0 ? logEntries(repo, branch) : []) {
    const isIt = record.kind === 'build' && record.tip === oldTip;
    if (isIt) found.push({ record });
    if (isIt || --looks === 0) break;
  }
  // A topic may have been left out for a while.
  const inLast = new Set(identitiesIn(last));
  for (const only of identitiesIn(build).filter((each) => !inLast.has(each))) {
    const record = await lastBuildWith(repo, branch, [only]);
    if (record) found.push({ record, only });
  }
  return found;
}

/** The store is read only if it has changed since that time. */
async function givenSince(
  repo: Repository,
  branch: string,
  time: number,
): Promise<StoredResolution[]> {
  const commit = await readRef(repo, resolutionsRef);
  if (!commit || timeOf((await readCommit(repo, commit)).committer) < time) return [];
  const store = await Resolutions.open(repo);
  // Times are in seconds, so a build of that very second may have had it.
  const used = new Set<string>();
  for await (const { record } of logEntries(repo, branch)) {
    if (record.time < time) break;
    const uses = record.kind === 'build' ? await resolutionUses(repo, store, record) : [];
    for (const { source } of uses) used.add(idOfResolution(source));
  }
  return (await store.all()).filter(
    (each) =>
      each.branch === branch &&
      !each.forgotten &&
      (each.time ?? 0) >= time &&
      !used.has(idOfResolution(each)),
  );
}

/** A commit that makes it; undefined if the resolution has none. */
async function editBesideHunks(
  repo: Repository,
  { source, built, lead, path }: ResolutionUse,
): Promise<Oid | undefined> {
  const text = (await resolvedTexts(repo, source))[0] ?? (await keptFile(repo, source));
  const changes = text ? changesOf(text).flatMap((change) => apart(text.conflict, change)) : [];
  const patch = built.step.kind === 'patch' && (await readPatch(repo, built.step.blob));
  // Rejected hunks have no markers, so an edit is theirs if it touches a line that the patch knows.
  const known = new Set(
    patch ? splitLines(patch.toString('latin1')).map((line) => line.slice(1)) : [],
  );
  const own = changes.filter(
    ({ places, start, end, items }) =>
      places.length > 0 ||
      [...items, ...(text?.conflict.parts.slice(Math.max(0, start - 1), end + 1) ?? [])].some(
        (line) => /\w/.test(line) && known.has(line),
      ),
  );
  if (!text || !source.result) return undefined;
  const mode = (isFile(source.mergedMode) && source.mergedMode) || source.result.mode;
  if (own.length === changes.length && mode === source.result.mode) return undefined;
  const without = Buffer.from(applyEdits(text.conflict.parts, own).join(''), 'latin1');
  const tree = await treeOf(repo, built.result.tip);
  const treeWith = (entry: TreeEntry): Promise<Oid> =>
    editTree(repo, tree, new Map([[path, entry]]));
  const before = await treeWith({ mode, id: await repo.objects.write('blob', without) });
  // The name comes from whoever can push, and goes into a commit's header.
  const by = /^[^<>\n\0]+ <[^<>\n\0]*>$/.exec(source.author ?? '')?.[0];
  return changeByHand(repo, before, await treeWith(source.result), lead, by);
}

/** For a conflict that left one side's file, as a rename does. Its markers, if it has any, are of an inner merge. */
async function keptFile(
  repo: Repository,
  { sides = {}, result }: StoredResolution,
): Promise<Resolved | undefined> {
  const [left, made] = [
    await contentOf(repo, sides.ours ?? sides.theirs),
    await contentOf(repo, result),
  ];
  if ([left, made].some((content) => content.length === 0 || isBinary(content))) return undefined;
  return { conflict: parseHunks(left.toString('latin1'), 8), result: made.toString('latin1') };
}
