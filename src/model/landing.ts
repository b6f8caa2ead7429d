// What a base has of a topic, beyond what ancestry shows.
import { shortId } from '../wording.ts';
import type { CommitSummary, Oid } from './objects.ts';

export interface Landing {
  /** How all of it came into the base, if it did, and is still there. */
  readonly by?: 'merge' | 'rebase' | 'squash';
  /** Its commits whose change the base has too. */
  readonly same: readonly Oid[];
  /** The newest of its commits that landed by rebase or squash, each with all that is below it. */
  readonly landed: readonly Oid[];
  /** Commits of the base that took out commits of the topic, newest first. */
  readonly reverts: readonly Revert[];
}

/** `undid` is the newest commit whose change it took out. */
export type Revert = Readonly<{ commit: Oid; undid: Oid }>;

/** The subject of the merge that makes a landed commit an ancestor of the build, and changes no file. */
export function landedSubject(commit: Oid): string {
  return `Mark ${shortId(commit)} as landed`;
}

export function marksLanded({ parents: [, merged], subject }: CommitSummary): boolean {
  return merged !== undefined && subject === landedSubject(merged);
}
