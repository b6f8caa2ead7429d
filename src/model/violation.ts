// Commits that a `forbid` rules out, and that a step would bring in.
import { count } from '../wording.ts';
import { describeCommit, type CommitSummary } from './objects.ts';

export interface Violation {
  readonly rev: string;
  readonly commits: readonly CommitSummary[];
}

/** A sentence, then a line per commit. */
export function describeViolation({ rev, commits }: Violation): string[] {
  return [
    `it brings in ${count(commits.length, 'commit')} of the forbidden ${rev}`,
    ...commits.map(describeCommit),
  ];
}
