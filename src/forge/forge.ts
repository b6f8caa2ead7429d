// What we ask of a forge, in the same words for each.
import * as v from 'valibot';
import type { Oid } from '../model/objects.ts';
import type { Verdict } from './verdicts.ts';

export interface ForgeRequest {
  number: number;
  title: string;
  body: string;
  author: string;
  state: 'open' | 'closed' | 'merged';
  url: string;
  head: Oid;
  /** The branch that it comes from, unless that is in a fork. */
  branch: string | undefined;
  mergeCommit: Oid | undefined;
  target: string;
  targetCommit?: Oid;
  labels: string[];
  isDraft: boolean;
}

export type ForgeComment = Readonly<{ id: number; body: string }>;
export type Branches = Readonly<{ branch: string; target: string }>;

/** Each list is whole, or an error. */
export interface Forge {
  openRequests(): Promise<ForgeRequest[]>;
  /** Undefined if there is none. */
  request(number: number): Promise<ForgeRequest | undefined>;
  /** The last requests between these branches that are merged or closed, newest first. One that ended before `since`, in milliseconds, may be missed. */
  endedRequests(branches: Branches, since: number): Promise<ForgeRequest[]>;
  /** Whether its head has an approval that counts, and nobody who counts asks for changes. */
  approval(request: ForgeRequest): Promise<Verdict>;
  /** Whether its head has checks, and all have passed. */
  checks(request: ForgeRequest): Promise<Verdict>;
  addRequest(branches: Branches, title: string, body: string): Promise<ForgeRequest>;
  editBody(number: number, body: string): Promise<void>;
  closeRequest(number: number): Promise<void>;
  /** Oldest first. */
  comments(number: number): Promise<ForgeComment[]>;
  addComment(number: number, body: string): Promise<void>;
  /** False if the token may not change it. */
  editComment(number: number, id: number, body: string): Promise<boolean>;
}

export const CommitIdSchema = v.pipe(v.string(), v.regex(/^([0-9a-f]{40}|[0-9a-f]{64})$/));
export const OptionalIdSchema = v.fallback(v.optional(CommitIdSchema), undefined);
export const NumberSchema = v.pipe(v.number(), v.safeInteger(), v.minValue(1));
export const CommentsSchema = v.array(
  v.object({ id: v.number(), body: v.nullish(v.string(), '') }),
);

const RepoSchema = v.nullish(v.object({ id: v.optional(v.number()) }));

/** GitHub's form of a request, which Gitea has too. */
export const PullSchema = v.pipe(
  v.object({
    number: NumberSchema,
    title: v.string(),
    body: v.nullish(v.string(), ''),
    user: v.nullish(v.object({ login: v.string() })),
    state: v.picklist(['open', 'closed']),
    html_url: v.string(),
    head: v.object({
      sha: CommitIdSchema,
      ref: v.optional(v.string()),
      label: v.nullish(v.string()),
      repo: RepoSchema,
    }),
    base: v.object({ ref: v.string(), sha: OptionalIdSchema, repo: RepoSchema }),
    labels: v.nullish(v.array(v.object({ name: v.string() })), []),
    draft: v.nullish(v.boolean()),
    merged_at: v.nullish(v.string()),
    merge_commit_sha: OptionalIdSchema,
  }),
  v.transform(({ head, base, ...pull }): ForgeRequest => {
    // Once the branch is deleted, Gitea has its name only in the label.
    const branch = head.ref?.startsWith('refs/pull/') ? head.label : head.ref;
    return {
      number: pull.number,
      title: pull.title,
      body: pull.body,
      author: pull.user?.login ?? '',
      state: pull.merged_at ? 'merged' : pull.state,
      url: pull.html_url,
      head: head.sha,
      branch: (head.repo && head.repo.id === base.repo?.id && branch) || undefined,
      mergeCommit: pull.merged_at ? pull.merge_commit_sha : undefined,
      target: base.ref,
      targetCommit: base.sha,
      labels: pull.labels.map(({ name }) => name),
      isDraft: pull.draft ?? false,
    };
  }),
);

export function isBetween(request: ForgeRequest, { branch, target }: Branches): boolean {
  return request.branch === branch && request.target === target;
}

export function endedBetween(
  requests: readonly (ForgeRequest | undefined)[],
  branches: Branches,
): ForgeRequest[] {
  return requests
    .flatMap((each) => (each && each.state !== 'open' && isBetween(each, branches) ? each : []))
    .sort((one, other) => other.number - one.number);
}
