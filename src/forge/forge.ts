// What we ask of a forge, in the same words for each.
import * as v from 'valibot';
import type { Oid } from '../model/objects.ts';

export interface ForgeRequest {
  number: number;
  title: string;
  author: string;
  state: 'open' | 'closed' | 'merged';
  url: string;
  head: Oid;
  mergeCommit: Oid | undefined;
  target: string;
  labels: string[];
  isDraft: boolean;
}

export type ForgeComment = Readonly<{ id: number; body: string }>;

/** Each list is whole, or an error. */
export interface Forge {
  openRequests(): Promise<ForgeRequest[]>;
  /** Undefined if there is none. */
  request(number: number): Promise<ForgeRequest | undefined>;
  /** Whether its head has an approval that counts, and nobody who counts asks for changes. */
  isApproved(request: ForgeRequest): Promise<boolean>;
  /** Whether its head has checks, and all have passed. */
  checksPass(request: ForgeRequest): Promise<boolean>;
  comments(number: number): Promise<ForgeComment[]>;
  addComment(number: number, body: string): Promise<void>;
  /** False if the comment is not ours to change. */
  editComment(number: number, id: number, body: string): Promise<boolean>;
}

export const CommitIdSchema = v.pipe(v.string(), v.regex(/^([0-9a-f]{40}|[0-9a-f]{64})$/));
export const NumberSchema = v.pipe(v.number(), v.safeInteger(), v.minValue(1));
export const CommentsSchema = v.array(
  v.object({ id: v.number(), body: v.nullish(v.string(), '') }),
);

/** GitHub's form of a request, which Gitea has too. */
export const PullSchema = v.pipe(
  v.object({
    number: NumberSchema,
    title: v.string(),
    user: v.nullish(v.object({ login: v.string() })),
    state: v.picklist(['open', 'closed']),
    html_url: v.string(),
    head: v.object({ sha: CommitIdSchema }),
    base: v.object({ ref: v.string() }),
    labels: v.nullish(v.array(v.object({ name: v.string() })), []),
    draft: v.nullish(v.boolean()),
    merged_at: v.nullish(v.string()),
    merge_commit_sha: v.fallback(v.optional(CommitIdSchema), undefined),
  }),
  v.transform((pull): ForgeRequest => ({
    number: pull.number,
    title: pull.title,
    author: pull.user?.login ?? '',
    state: pull.merged_at ? 'merged' : pull.state,
    url: pull.html_url,
    head: pull.head.sha,
    mergeCommit: pull.merge_commit_sha,
    target: pull.base.ref,
    labels: pull.labels.map(({ name }) => name),
    isDraft: pull.draft ?? false,
  })),
);

export type Review = Readonly<{
  by: string;
  verdict: 'approves' | 'objects' | 'withdrawn';
  commit: string | null | undefined;
}>;

/** `reviews` are oldest first, and each person's last one counts. */
export function approves(reviews: readonly Review[], head: Oid): boolean {
  const last = [...new Map(reviews.map((review) => [review.by, review])).values()];
  return (
    last.some(({ verdict, commit }) => verdict === 'approves' && commit === head) &&
    !last.some(({ verdict }) => verdict === 'objects')
  );
}
