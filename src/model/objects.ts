// Git's objects, as the rest of the model speaks of them.
import { shortId } from '../wording.ts';

export type Oid = string;

export interface TreeEntry {
  readonly mode: string;
  readonly id: Oid;
}

/** What a conflicted path becomes; null removes it. */
export type Resolution = TreeEntry | null;

/** `null` stands for a ref that does not exist. */
export interface RefUpdate {
  readonly ref: string;
  readonly from: Oid | null;
  readonly to: Oid | null;
}

/** What a list shows of a commit. */
export interface CommitTitle {
  readonly id: Oid;
  readonly author: string;
  /** The committer's, in seconds. */
  readonly time: number;
  readonly subject: string;
}

export interface CommitSummary extends CommitTitle {
  readonly parents: readonly Oid[];
  readonly tree: Oid;
  /** The author's time. */
  readonly authored: number;
}

export function describeCommit({ id, subject }: CommitSummary): string {
  return `${shortId(id)} ${subject}`;
}

export function isFullId(name: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/.test(name);
}
