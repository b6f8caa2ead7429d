// A fixup that was made at a stop belongs to the resolution that was given there. It is outdated where
// that conflict has changed and has another resolution, which brings its own fixup or needs none.
import { differingPaths } from '../../git/diff-tree.ts';
import { contentOf, fileAt } from '../../git/file-content.ts';
import { listRefs } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt } from '../../git/tree-object.ts';
import { type Build, builtSteps, tipOf } from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import {
  type ConflictFile,
  fixupsOf,
  isOpen,
  isSameResolution,
  type StopFixup,
} from '../../model/conflict.ts';
import { groupAt } from '../../model/group.ts';
import type { Oid, TreeEntry } from '../../model/objects.ts';
import { type StepResult, wentIn } from '../../model/result.ts';
import type { Step } from '../../model/step.ts';
import { unlessBadInput } from '../../problem.ts';
import { standingBuilds } from '../../store/builds.ts';
import { stopSubject } from '../../store/fixups/facts.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { FixupLedger, ledgerRefs } from '../../store/fixups/ledger.ts';
import { isGivenAt, type StoredResolution } from '../../store/resolution-codec.ts';
import { splitLines } from '../../text/edits.ts';
import { comparableParts, type MarkedText, parseHunks } from '../../text/hunks.ts';
import type { Backends } from '../backends/backends.ts';
import { canonicalMarkers, inputsOf } from '../resolve/conflict-identity.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { resolvedTexts } from '../resolve/suggest.ts';
import { idOfFixup } from './of-sheet.ts';

const maxLooks = 30;

/** Those that the user replaces by resolving these conflicts of the next step. */
export async function fixupsReplacedAtStop(
  backends: Backends,
  build: Build,
  files: readonly ConflictFile[],
): Promise<Oid[]> {
  const open = files.filter((file) => isOpen(file) && !file.rivals && !file.awaits);
  const due = await dueAmong(backends, build, build.steps.slice(build.results.length + 1));
  if (due.length === 0 || open.length === 0) return [];

  const resolver = await backends.resolver();
  const [outdated, kept] = [new Set<Oid>(), new Set(fixupsOf(files).map(({ id }) => id))];
  for (const source of await resolver.stored.store.all()) {
    if (source.forgotten || !source.fixups?.length) continue;
    if (!isMetAt(source, build, build.results.length)) continue;
    for (const file of open) {
      if (!(await mayBeAbout(resolver.repo, tipOf(build), source, file.path))) continue;
      const list = (await isStillThere(resolver, source, file)) ? kept : outdated;
      for (const { id } of source.fixups) list.add(id);
    }
  }
  return due.filter((id) => outdated.has(id) && !kept.has(id));
}

/** Those of clashing resolutions that the user has decided against, by taking another one in the commit `made`. */
export async function fixupsOfLosers(
  repo: Repository,
  files: readonly ConflictFile[],
  made: Oid,
): Promise<Oid[]> {
  const [lost, kept] = [new Set<Oid>(), new Set(fixupsOf(files).map(({ id }) => id))];
  for (const { path, rivals = [] } of files) {
    const result = (await fileAt(repo, made, path)) ?? null;
    const winners = rivals.filter((rival) => isSameResolution(rival.result, result));
    for (const rival of winners.length > 0 ? rivals : []) {
      for (const { id } of rival.fixups ?? []) (winners.includes(rival) ? kept : lost).add(id);
    }
  }
  return [...lost].filter((id) => !kept.has(id));
}

/** For the next step: the path whose resolution the fixup belongs to, if this build must go without both. */
export async function outdatedAt(
  backends: Backends,
  build: Build,
  step: Step,
): Promise<string | undefined> {
  const { repo } = backends.context;
  const built = builtSteps(build).filter(
    ({ result, before }) => wentIn(result) && (result.conflicts ?? result.tip !== before),
  );
  const commit = step.kind === 'fixup' && step.topic.commit;
  if (built.some(({ result }) => result.fixups?.some(({ id }) => id === commit))) return undefined;
  const [id] = await dueAmong(backends, build, [step]);
  for (const source of id && built.length > 0
    ? await (await backends.resolver()).stored.store.all()
    : []) {
    const fixup = source.fixups?.find((each) => each.id === id);
    const there = built.filter(({ index }) => isMetAt(source, build, index));
    if (!fixup || there.length === 0) continue;
    for (const path of there.flatMap(({ result }) => resolvedPaths(result))) {
      if (await mayBeAbout(repo, tipOf(build), source, path)) return source.path;
    }
    if (await isMove(repo, source, fixup)) return source.path;
  }
  return id && ((await outdatedBefore(repo, build.sheet, id)) ?? replacedElsewhere(backends, id));
}

/** Two topics conflict at the step of the later one. */
export function isMetAt(source: StoredResolution, { steps }: Build, index: number): boolean {
  const { lead } = groupAt(steps, index);
  const comesLater = steps.slice(index + 1).some((step) => identityOf(step) === source.step);
  return isGivenAt(source, lead) && (identityOf(lead) === source.step || !comesLater);
}

/** A fixup that has graduated may be replaced where it came from, while it waits for its partner. */
async function replacedElsewhere(backends: Backends, fixup: Oid): Promise<string | undefined> {
  const { repo } = backends.context;
  for (const ref of (await listRefs(repo, ledgerRefs)).keys()) {
    const entry = (await unlessBadInput(() => FixupLedger.open(repo, ref)))?.entries.get(fixup);
    if (!entry?.isReplaced || entry.state === 'live') continue;
    const sources = await (await backends.resolver()).stored.store.all();
    return sources.find(({ fixups }) => fixups?.some(({ id }) => id === fixup))?.path;
  }
  return undefined;
}

/** The same for the last build that had both the fixup's topics. It stays outdated when the conflict goes away. */
export async function outdatedBefore(
  repo: Repository,
  branch: string,
  fixup: Oid,
): Promise<string | undefined> {
  let looks = maxLooks;
  for await (const record of standingBuilds(repo, branch)) {
    const { result } = builtSteps(record).find(({ step }) => idOfFixup(step) === fixup) ?? {};
    if (result?.reason?.kind === 'for-other-resolution') return result.reason.name;
    if ((result && wentIn(result)) || --looks === 0) break;
  }
  return undefined;
}

/** Of rerere's resolutions, and of old ones that name no branch, we do not know the fixups. */
function resolvedPaths({
  conflicts = [],
  replays = [],
  rules = [],
  stopped,
}: StepResult): string[] {
  return stopped
    ? conflicts.filter((path) => !rules.some((use) => use.path === path))
    : replays.flatMap(({ path, branch }) => (branch ? path : []));
}

/** A file that was moved at a stop is a removal and a fixup. Without the conflict, that would add a stale copy. */
async function isMove(
  repo: Repository,
  { result, sides }: StoredResolution,
  { before, after }: StopFixup,
): Promise<boolean> {
  if (result || !sides || !sides.ours === !sides.theirs) return false;
  const linesIn = async (entry: TreeEntry | undefined): Promise<string[]> =>
    splitLines((await contentOf(repo, entry)).toString('latin1'));
  const removed = await linesIn(sides.ours ?? sides.theirs);
  for (const path of await differingPaths(repo.git, before, after)) {
    if (await entryAt(repo, before, path)) continue;
    const added = new Set(await linesIn(await entryAt(repo, after, path)));
    if (2 * removed.filter((line) => added.has(line)).length >= removed.length) return true;
  }
  return false;
}

/** Git may have put a branch's name after a `~`. A file that `tip` no longer has may have any name now. */
async function mayBeAbout(
  repo: Repository,
  tip: Oid,
  source: StoredResolution,
  path: string,
): Promise<boolean> {
  if (path.replace(/~[^/]*$/, '') === source.path.replace(/~[^/]*$/, '')) return true;
  return source.image !== undefined && !(await fileAt(repo, tip, source.path));
}

/** The stops' fixups that these steps would add. A line that names the commit, and not its ref, asks for it in any case. */
async function dueAmong(backends: Backends, build: Build, steps: readonly Step[]): Promise<Oid[]> {
  const refs = steps.flatMap((step) =>
    step.kind === 'fixup' && !step.pair?.leftOut ? step.topic.rev : [],
  );
  const fixups =
    refs.length > 0 ? await Fixups.open(backends.context.repo, build.sheet) : undefined;
  const due: Oid[] = [];
  for (const { commit, subject } of refs.flatMap((ref) => fixups?.at(ref) ?? [])) {
    if (!subject.startsWith(stopSubject)) continue;
    // An append-only branch may have it from an earlier build.
    if (!build.appends || (await backends.effectOf(commit, build.base.commit)) !== 'nothing') {
      due.push(commit);
    }
  }
  return due;
}

/** Whether the file has every hunk of that resolution, and has only gained others or changed around them. */
async function isStillThere(
  { repo, stored }: Resolver,
  source: StoredResolution,
  file: ConflictFile,
): Promise<boolean> {
  const hunksIn = (text: MarkedText): string[] =>
    comparableParts(text).filter((_, place) => text.hunks.has(place));
  const now = (await stored.textsOf(file)).flatMap(({ image }) =>
    hunksIn(parseHunks(image.toString('latin1'), canonicalMarkers.size)),
  );
  const then = (await resolvedTexts(repo, source)).map(({ conflict }) => hunksIn(conflict));
  return (
    source.inputs === inputsOf(file) ||
    then.some((hunks) => hunks.length > 0 && hunks.every((hunk) => now.includes(hunk)))
  );
}
