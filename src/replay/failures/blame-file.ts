// Which of the steps that touch a conflicted file brought the conflict about.
import { treeOf } from '../../git/commit-object.ts';
import { contentOf } from '../../git/file-content.ts';
import { mergeFile } from '../../git/merge-file.ts';
import type { Repository } from '../../git/repository.ts';
import { isTextConflict } from '../../git/rerere.ts';
import { type PathChange, pathChanges } from '../../git/tree-differ.ts';
import { entryAt, isFile } from '../../git/tree-object.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import { applyHunks } from '../../patch/apply-hunks.ts';
import { parseDiffs } from '../../patch/file-diffs.ts';
import { allEnded } from '../../problem.ts';
import type { Suspect } from './suspects.ts';

const markers = { style: 'merge', size: 41 } as const;
const hunkPattern = /^<{41} ours\r?\n(.*?)^={41}\r?\n(.*?)^>{41} theirs\r?$/gms;

type ConflictHunk = Readonly<{ ours: string; theirs: string }>;

/** A step may rename a file that the earlier steps changed under its old name. */
export async function atOurPaths(
  repo: Repository,
  files: readonly ConflictFile[],
  base: Oid,
  tip: Oid,
): Promise<ConflictFile[]> {
  let changes: Promise<PathChange[]> | undefined;
  const found: ConflictFile[] = [];
  for (const file of files) {
    const isMoved = isTextConflict(file) && !(await blobAt(repo, tip, file.path));
    const old =
      isMoved &&
      (
        await (changes ??= pathChanges(repo.git, await treeOf(repo, base), await treeOf(repo, tip)))
      ).find(({ id }) => id === file.ours?.id);
    found.push(old ? { ...file, path: old.path } : file);
  }
  return found;
}

/** Those that wrote our side of a conflicting hunk; all of them, if the conflict is not in the text. */
export async function authorsOf(
  repo: Repository,
  suspects: readonly Suspect[],
  file: ConflictFile,
  tip: Oid,
): Promise<Suspect[]> {
  if (!isTextConflict(file)) return [...suspects];
  const [base, theirs] = [await contentOf(repo, file.base), await contentOf(repo, file.theirs)];
  const known = new Map<Oid | undefined, Promise<ConflictHunk[] | undefined>>();
  const hunksWith = async (blob: Oid | undefined): Promise<ConflictHunk[] | undefined> => {
    if (!blob) return [];
    const merged = await mergeFile(
      repo,
      { base, ours: await repo.objects.read(blob, 'blob'), theirs },
      markers,
    );
    return (
      merged &&
      [...merged.content.toString('latin1').matchAll(hunkPattern)].map(
        ([, ours = '', other = '']) => ({ ours, theirs: other }),
      )
    );
  };
  const hunksAt = async (commit: Oid): Promise<ConflictHunk[] | undefined> => {
    const blob = await blobAt(repo, commit, file.path);
    if (!known.has(blob)) known.set(blob, hunksWith(blob));
    return known.get(blob);
  };

  const open = await hunksAt(tip);
  if (!open) return [...suspects];
  // On an earlier tip, a step may conflict only for lack of the steps in between.
  const isOpen = ({ theirs: text }: ConflictHunk): boolean =>
    open.some(
      (hunk) =>
        hunk.theirs === text ||
        (text !== '' &&
          hunk.theirs !== '' &&
          (hunk.theirs.includes(text) || text.includes(hunk.theirs))),
    );
  // A run of steps after which the open hunks are as they were has no author of them in it.
  const authorsAmong = async (run: readonly Suspect[]): Promise<Suspect[]> => {
    const [first, last] = [run[0], run.at(-1)];
    if (!first || !last) return [];
    const [before = [], after = []] = await allEnded([hunksAt(first.before), hunksAt(last.after)]);
    const isNew = (hunk: ConflictHunk): boolean =>
      !before.some(({ ours, theirs: text }) => ours === hunk.ours && text === hunk.theirs);
    if (!after.some((hunk) => isNew(hunk) && isOpen(hunk))) return [];
    // Whoever only renamed the file has not written it.
    if (first === last) {
      return file.base && !(await blobAt(repo, first.before, file.path)) ? [] : [first];
    }
    const half = run.length >> 1;
    return [...(await authorsAmong(run.slice(0, half))), ...(await authorsAmong(run.slice(half)))];
  };
  return open.length > 0 ? authorsAmong(suspects) : [];
}

/** For each rejected hunk of a patch, the last of the suspects before which it fitted. */
export async function spoilersOf(
  repo: Repository,
  suspects: readonly Suspect[],
  path: string,
  rejects: string,
): Promise<Suspect[]> {
  let open = parseDiffs(rejects, 0, false).diffs.flatMap(({ hunks }) => hunks);
  const spoilers: Suspect[] = [];
  for (const suspect of suspects.toReversed()) {
    const [before, after] = await Promise.all(
      [suspect.before, suspect.after].map((commit) => blobAt(repo, commit, path)),
    );
    const { rejected } = applyHunks(
      before ? (await repo.objects.read(before, 'blob')).toString('latin1') : '',
      open,
    );
    if (rejected.length < open.length || (open.length === 0 && !before !== !after)) {
      spoilers.push(suspect);
    }
    if (rejected.length === 0 && spoilers.length > 0) break;
    open = rejected;
  }
  return spoilers;
}

async function blobAt(repo: Repository, commit: Oid, path: string): Promise<Oid | undefined> {
  const entry = await entryAt(repo, await treeOf(repo, commit), path);
  return isFile(entry?.mode) ? entry?.id : undefined;
}
