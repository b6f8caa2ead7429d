// What reviews and checks say of a request, by the same rules for each forge.
import type { Oid } from '../model/objects.ts';

export interface Verdict {
  readonly isMet: boolean;
  /** Why not or, if it is unsure, what was assumed. */
  readonly why?: string;
  /** The forge has not said enough. */
  readonly isUnsure?: boolean;
}

export const met: Verdict = { isMet: true };

export function unmet(why: string): Verdict {
  return { isMet: false, why };
}

export function unsure(why: string): Verdict {
  return { isMet: false, why, isUnsure: true };
}

export interface Review {
  readonly by: string;
  /** Undefined for a state that we do not know. */
  readonly says: 'approves' | 'objects' | 'withdrawn' | undefined;
  readonly commit: string | null | undefined;
  /** Whether this person may decide; undefined if the forge does not say. */
  readonly counts: boolean | undefined;
}

/** `reviews` are oldest first, and each person's last one counts. */
export function judgeReviews(reviews: readonly Review[], head: Oid): Verdict {
  const last = [...new Map(reviews.map((review) => [review.by, review])).values()].filter(
    ({ counts, says }) => counts !== false && says !== 'withdrawn',
  );
  const objection = last.find(({ says, counts }) => says === 'objects' && counts);
  if (objection) return unmet(`${objection.by} asks for changes`);
  const approvals = last.filter(({ says, commit }) => says === 'approves' && commit === head);
  const isApproved = approvals.some(({ counts }) => counts);
  const unknown = last.find(({ says }) => !says);
  if (unknown) return unsure(`the review of ${unknown.by} has an unknown state`);
  const doubtful = isApproved ? last.find(({ says }) => says === 'objects') : approvals[0];
  if (doubtful) {
    return unsure(`the forge does not tell this token whether the review of ${doubtful.by} counts`);
  }
  if (isApproved) return met;
  return unmet(
    last.some(({ says, counts }) => says === 'approves' && counts)
      ? 'only an earlier commit was approved'
      : 'nobody who may write to the project has approved it',
  );
}

/** `state` is the forge's own word. */
export type Check = Readonly<{ name: string; state: string }>;

const skipped = /^(neutral|skipped)$/;
const failed = /^(fail(ure|ed)|error|warning|cancel(l?ed|ing)|timed_out|stale|startup_failure)$/;
const unfinished =
  /^(pending|queued|in_progress|running|created|requested|preparing|scheduled|manual|action_required|waiting\w*)$/;

export function isSkipped({ state }: Check): boolean {
  return skipped.test(state);
}

export function judgeChecks(checks: readonly Check[]): Verdict {
  const others = checks
    .filter((check) => check.state !== 'success' && !isSkipped(check))
    .sort((one, other) => (one.name < other.name ? -1 : 1));
  const bad = others.find(({ state }) => failed.test(state));
  if (bad) return unmet(`the check '${bad.name}' has the state '${bad.state}'`);
  const open = others.find(({ state }) => unfinished.test(state));
  if (open) return unmet(`the check '${open.name}' has not ended`);
  const [odd] = others;
  if (odd) return unsure(`the check '${odd.name}' has the unknown state '${odd.state}'`);
  if (checks.some(({ state }) => state === 'success')) return met;
  return unmet(checks.length > 0 ? 'all of its checks were skipped' : 'its commit has no checks');
}
