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
  /** Commits of the base that took out a copy of such commits. A merge of the topic brings those back. */
  readonly undoneCopies: readonly UndoneCopy[];
  /** Commits of the base that say that they revert a commit of the topic which the base does not have itself. */
  readonly named: readonly Revert[];
}

export const nothingLanded: Landing = {
  same: [],
  landed: [],
  reverts: [],
  undoneCopies: [],
  named: [],
};

export interface Revert {
  readonly commit: Oid;
  /** The newest commit whose change it took out. */
  readonly undid: Oid;
  /** It took out nothing below that commit. */
  readonly isSingle?: boolean;
  /** It also took out what stood on that commit, or was squashed with it. */
  readonly hadMore?: boolean;
}

/** `copy` is the commit of the base that had the change of `undid`. */
export type UndoneCopy = Revert & Readonly<{ copy: Oid }>;

/** The subject of the merge that makes a landed commit an ancestor of the build, and changes no file. */
export function landedSubject(commit: Oid): string {
  return `Mark ${shortId(commit)} as landed`;
}

/** That of the commit which has the default branch, and the topics that it has copies of, as its parents. */
export const copiesSubject = 'Join the topics that have landed under other ids';

export function marksLanded({ parents: [, merged], subject }: CommitSummary): boolean {
  return merged !== undefined && subject === landedSubject(merged);
}
