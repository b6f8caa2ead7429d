// A conflict, with what is recorded for each of its files.
import { count } from '../wording.ts';
import type { Oid, Resolution, TreeEntry } from './objects.ts';
import type { Rule, Ruling } from './rule.ts';
import { isoTime } from './time.ts';

export interface Conflict {
  /** The merged tree. Its conflicted paths hold markers, or anything else. */
  readonly tree: Oid;
  /** The tree with markers in every conflicted file, if `tree` has resolutions in some. */
  readonly marked?: Oid;
  readonly files: readonly ConflictFile[];
}

/** Where the store of resolutions is. */
export const resolutionsRef = 'refs/reintegrate/resolutions';

export type ReplaySource = 'rerere' | 'store';

/** Who recorded a resolution, when (in seconds) and on which branch, as far as that is known. */
export interface Origin {
  readonly author?: string;
  readonly time?: number;
  readonly branch?: string;
}

/** What was changed besides the conflicted files, at the stop where a resolution was given. */
export interface StopFixup {
  /** The commit that first held it. Other clones need not have that commit. */
  readonly id: Oid;
  /** Trees that hold only the paths that it changes. */
  readonly before: Oid;
  readonly after: Oid;
  /** Where it was made. */
  readonly branch: string;
  readonly topic: string;
  readonly author?: string;
  /** A topic that it needs and that had no part in the conflict, so that a replay does not show it to be there. */
  readonly needs?: Readonly<{ id: string; commit?: Oid | null }>;
}

export interface RecordedResolution extends Origin {
  readonly source: ReplaySource;
  readonly result: Resolution;
  /** Absent for rerere's. */
  readonly id?: string;
  /** How many lines of `result` neither side has. */
  readonly newLines?: number;
  readonly fixups?: readonly StopFixup[];
}

/** What resolutions of similar conflicts make of a file. It is a guess, so it is never staged. */
export interface Suggested {
  readonly result: TreeEntry;
  /** How many of the file's hunks it settles, and how many it leaves. */
  readonly filled: number;
  readonly left: number;
  /** The resolutions that it comes from, each with the step at which it was given. */
  readonly from: readonly (Origin & Readonly<{ topic?: string }>)[];
}

/** A conflict's entry in rerere's cache, as it was when the conflict was met. */
export interface CacheState {
  readonly id: string;
  /** A digest of each resolution in it, by the suffix of its files. */
  readonly variants: Readonly<Record<string, string>>;
  /** The user has run `git rerere forget`, or has changed a resolution that may not be this one. */
  readonly change?: 'forgotten' | 'contested';
}

export interface ConflictFile {
  readonly path: string;
  /** Set if git put a branch's name in the path: the path without that name. */
  readonly stablePath?: string;
  /** What identifies it, if its three versions do not: one has a branch's name in it, or it has a `tie`. */
  readonly stableInputs?: string;
  /** The same for the files of one merge that are parts of one conflict. */
  readonly tie?: number;
  /** Git reports a conflict about where the file belongs, and stages it all the same. */
  readonly isUnplaced?: boolean;
  /** The file as the merge left it, and the length of its markers. */
  readonly drawn?: TreeEntry & Readonly<{ markerSize: number }>;
  readonly base?: TreeEntry;
  readonly ours?: TreeEntry;
  readonly theirs?: TreeEntry;
  /** For a patch with no three-way form: its blob, and a blob of this file's rejected hunks. */
  readonly patch?: Oid;
  readonly rejects?: Oid;
  /** Part of the name of the file with those hunks, if the usual one is taken. */
  readonly rejectsSerial?: number;
  /** Absent if rerere is off, or cannot hold this conflict. */
  readonly cache?: CacheState;
  /** What rerere offered, if it was asked, whether or not that was taken. */
  readonly rerere?: TreeEntry;
  readonly replay?: RecordedResolution;
  /** The stored resolution that the user has replaced in rerere. */
  readonly overruled?: Resolution;
  /** Recorded resolutions that disagree. */
  readonly rivals?: readonly RecordedResolution[];
  /** What is recorded was given for another path, so a rule comes before it. */
  readonly isFromOtherPath?: boolean;
  /** Only where nothing is recorded for this path. */
  readonly ruling?: Ruling;
  /** The `exec` rule that can run once the other files are settled. */
  readonly awaits?: Rule;
  /** Why its rule did not settle it. */
  readonly ruleFailure?: string;
  readonly suggested?: Suggested;
}

export function isOpen({ replay, ruling }: ConflictFile): boolean {
  return !replay && !ruling;
}

export function isSettled(files: readonly ConflictFile[]): boolean {
  return files.length > 0 && !files.some(isOpen);
}

/** A rule needs no --autocontinue, since the sheet asks for it. */
export function needsNoStop(files: readonly ConflictFile[], autocontinue: boolean): boolean {
  return isSettled(files) && (autocontinue || !files.some((file) => file.replay));
}

/** Whether the resolution is only what a rule gave, and so nobody's resolution. */
export function isRuled({ ruling }: ConflictFile, resolution: Resolution): boolean {
  return (
    isSameResolution(ruling?.result, resolution) || isSameResolution(ruling?.withExtras, resolution)
  );
}

export function entryKey(entry: Resolution | undefined): string {
  return entry ? `${entry.mode} ${entry.id}` : '';
}

export function isSameResolution(
  one: Resolution | undefined,
  other: Resolution | undefined,
): boolean {
  return one !== undefined && other !== undefined && entryKey(one) === entryKey(other);
}

/** Each change once, in a fixed order. Of two that are alike, the later counts. */
export function distinctFixups(fixups: readonly StopFixup[]): StopFixup[] {
  return [...new Map(fixups.map((fixup) => [fixup.before + fixup.after, fixup])).values()];
}

export function fixupsOf(files: readonly ConflictFile[]): StopFixup[] {
  return distinctFixups(files.flatMap(({ replay }) => replay?.fixups ?? []));
}

/** For example "by A U Thor <a@example.com> on pu, 2026-01-31T12:00:00Z". */
export function describeOrigin({ author, branch, time }: Origin): string {
  const who = [author && `by ${author}`, branch && `on ${branch}`].filter(Boolean).join(' ');
  return [who, isoTime(time)].filter(Boolean).join(', ');
}

/** For a resolution that holds more than its two sides. */
export function describeOwnLines(
  { path, author, newLines = 0 }: Origin & Readonly<{ path: string; newLines?: number }>,
  fixups: readonly StopFixup[] = [],
): string {
  const parts = [
    newLines > 0 ? `${count(newLines, 'line')} that neither side had` : [],
    fixups.length > 0 ? describeFixups(fixups, author) : [],
  ];
  return `the resolution of '${path}'${author ? ` by ${author}` : ''} has ${parts.flat().join(', and ')}`;
}

/** With their authors, where those are not the resolution's. */
export function describeFixups(fixups: readonly StopFixup[], author: string | undefined): string {
  const authors = [...new Set(fixups.flatMap((fixup) => fixup.author ?? []))];
  const by = authors.some((each) => each !== author) ? ` by ${authors.join(' and ')}` : '';
  return count(fixups.length, 'fixup') + by;
}

/** Beside the file; for one that the tree lacks, at the top, since its folder may be a link. */
export function rejectsName({ path, ours, rejectsSerial }: ConflictFile): string {
  return `${ours ? path : path.replaceAll('/', '_')}${rejectsSerial ? `.${rejectsSerial}` : ''}.rej`;
}

/** What resolutions and rules make of the paths. */
export function settledResolutions(files: readonly ConflictFile[]): Map<string, Resolution> {
  const resolutions = files.flatMap(({ path, replay, ruling }) => {
    const settled = replay ?? ruling;
    return settled ? [{ path, result: settled.result }, ...(ruling?.others ?? [])] : [];
  });
  return new Map(resolutions.map(({ path, result }) => [path, result]));
}
