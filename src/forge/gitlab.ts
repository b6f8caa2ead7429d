// GitLab, through Gitbeaker.
import * as v from 'valibot';
import {
  CommitIdSchema,
  type Forge,
  type ForgeRequest,
  endedBetween,
  NumberSchema,
  OptionalIdSchema,
} from './forge.ts';
import type { ForgeHttp } from './http.ts';
import type { ForgePlace } from './place.ts';
import { judgeChecks, met, unmet, unsure } from './verdicts.ts';

const UserSchema = v.nullish(v.object({ username: v.string() }));
const MergeRequestSchema = v.pipe(
  v.object({
    iid: NumberSchema,
    title: v.string(),
    description: v.nullish(v.string(), ''),
    author: UserSchema,
    state: v.picklist(['opened', 'closed', 'locked', 'merged']),
    web_url: v.string(),
    /** Null while its branch has no commits. */
    sha: v.nullable(CommitIdSchema),
    source_branch: v.optional(v.string()),
    source_project_id: v.nullish(v.number()),
    target_branch: v.string(),
    target_project_id: v.nullish(v.number()),
    labels: v.array(v.string()),
    draft: v.nullish(v.boolean()),
    work_in_progress: v.nullish(v.boolean()),
    merge_commit_sha: OptionalIdSchema,
    squash_commit_sha: OptionalIdSchema,
  }),
  v.transform((each): ForgeRequest | undefined =>
    each.sha === null
      ? undefined
      : {
          number: each.iid,
          title: each.title,
          body: each.description,
          author: each.author?.username ?? '',
          state: each.state === 'closed' || each.state === 'merged' ? each.state : 'open',
          url: each.web_url,
          head: each.sha,
          branch:
            each.source_project_id === each.target_project_id ? each.source_branch : undefined,
          mergeCommit: each.merge_commit_sha ?? each.squash_commit_sha,
          target: each.target_branch,
          labels: each.labels,
          isDraft: each.draft ?? each.work_in_progress ?? false,
        },
  ),
);
const ApprovalsSchema = v.object({
  approved_by: v.nullish(
    v.array(v.object({ user: UserSchema, approved_at: v.nullish(v.string()) })),
    [],
  ),
});
const VersionsSchema = v.array(
  v.object({ head_commit_sha: v.nullable(v.string()), created_at: v.string() }),
);
const NotesSchema = v.array(
  v.object({
    id: v.number(),
    body: v.nullish(v.string(), ''),
    system: v.boolean(),
    author: UserSchema,
    created_at: v.string(),
  }),
);
const ReviewersSchema = v.array(v.object({ user: UserSchema, state: v.string() }));
const PipelineSchema = v.object({
  /** Null if there is none, and absent if the token may not see it. */
  head_pipeline: v.nullish(
    v.object({ sha: CommitIdSchema, ref: v.nullish(v.string(), ''), status: v.string() }),
  ),
});
const ParentsSchema = v.object({ parent_ids: v.array(v.string()) });
const PagingSchema = v.object({
  next: v.nullable(v.number()),
  total: v.fallback(v.nullable(v.number()), null),
});

export async function openGitLab(
  http: ForgeHttp,
  { url, project: projectId }: ForgePlace,
): Promise<Forge> {
  const { Commits, MergeRequestApprovals, MergeRequestNotes, MergeRequests } =
    await import('@gitbeaker/core');
  const { createRequesterFn } = await import('@gitbeaker/requester-utils');
  const requesterFn = createRequesterFn((_, options) => Promise.resolve(options), (async (
    endpoint: string,
    {
      method,
      headers,
      body,
      searchParams,
      prefixUrl,
    }: {
      method?: string;
      headers?: Record<string, string>;
      body?: string;
      searchParams?: string;
      prefixUrl: string;
    },
  ) => {
    const response = await http.fetch(
      `${prefixUrl.replace(/^.*?\/api\/v4/, () => url).replace(/\/$/, '')}/${endpoint}${searchParams ? `?${searchParams}` : ''}`,
      { method, headers, body },
    );
    return {
      body: await response.json(),
      headers: Object.fromEntries(response.headers),
      status: response.status,
    };
  }) as Parameters<typeof createRequesterFn>[1]);
  const options = { requesterFn, queryTimeout: null };
  const [requests, notes] = [new MergeRequests(options), new MergeRequestNotes(options)];
  const all = <T>(
    schema: v.GenericSchema<unknown, T[]>,
    call: (paging: { page: number; perPage: number; showExpanded: true }) => Promise<unknown>,
  ): Promise<T[]> =>
    http.everyPage(1, async (page) => {
      const { data, paginationInfo } = await http.call(
        v.object({ data: schema, paginationInfo: PagingSchema }),
        () => call({ page, perPage: 100, showExpanded: true }),
      );
      return {
        items: data,
        next: paginationInfo.next ?? undefined,
        total: paginationInfo.total?.toString(),
      };
    });
  const notesOf = (number: number): Promise<v.InferOutput<typeof NotesSchema>> =>
    all(NotesSchema, (paging) =>
      notes.all(projectId, number, { ...paging, sort: 'asc', orderBy: 'created_at' }),
    );

  return {
    async openRequests() {
      const listed = await all(v.array(MergeRequestSchema), (paging) =>
        requests.all({ ...paging, projectId, state: 'opened', orderBy: 'created_at', sort: 'asc' }),
      );
      return listed.filter((request) => request !== undefined);
    },
    request: (number) =>
      http.unless(
        [404],
        http.call(MergeRequestSchema, () => requests.show(projectId, number)),
      ),

    async endedRequests(branches) {
      const listed = await http.call(v.array(MergeRequestSchema), () =>
        requests.all({
          projectId,
          sourceBranch: branches.branch,
          targetBranch: branches.target,
          orderBy: 'created_at',
          sort: 'desc',
          page: 1,
          perPage: 100,
        }),
      );
      return endedBetween(listed, branches);
    },

    // An approval names no commit, and may outlast a push. So it must be younger than the last push.
    async approval({ number, head }) {
      const { approved_by: approvals } = await http.call(ApprovalsSchema, () =>
        new MergeRequestApprovals(options).showConfiguration(projectId, {
          mergerequestIId: number,
        }),
      );
      if (approvals.length === 0) return unmet('nobody has approved it');
      // A server that lacks this list has no requests for changes either.
      const reviewers = await http.unless(
        [404],
        all(ReviewersSchema, (paging) => requests.showReviewers(projectId, number, paging)),
      );
      const objection = reviewers?.find(({ state }) => state === 'requested_changes');
      if (objection) return unmet(`${objection.user?.username ?? 'a reviewer'} asks for changes`);
      const versions = await http.call(VersionsSchema, () =>
        requests.allDiffVersions(projectId, number),
      );
      const [newest] = versions.sort(
        (one, other) => Date.parse(other.created_at) - Date.parse(one.created_at),
      );
      if (newest?.head_commit_sha !== head) return unsure('it has just been pushed to');
      // Older servers say when only in a note.
      const events = approvals.every(({ approved_at: time }) => time) ? [] : await notesOf(number);
      const times = approvals.map(
        ({ user, approved_at: time }) =>
          time ??
          events.findLast(
            ({ system, body, author }) =>
              system &&
              body === 'approved this merge request' &&
              author?.username === user?.username,
          )?.created_at,
      );
      if (times.some((time) => Date.parse(time ?? '') > Date.parse(newest.created_at))) return met;
      return times.includes(undefined)
        ? unsure('the forge does not say when it was approved')
        : unmet('only an earlier commit was approved');
    },

    async checks({ number, head }) {
      const { head_pipeline: pipeline } = await http.call(PipelineSchema, () =>
        requests.show(projectId, number),
      );
      if (pipeline === undefined) return unsure("the token may not read the project's pipelines");
      if (pipeline === null) return judgeChecks([]);
      const { sha, ref, status: state } = pipeline;
      // With merged results and merge trains, it runs on a trial merge of the request.
      const trial =
        sha !== head && /^refs\/merge-requests\/\d+\/(merge|train)$/.test(ref)
          ? await http.unless(
              [401, 403, 404],
              http.call(ParentsSchema, () => new Commits(options).show(projectId, sha)),
            )
          : { parent_ids: [sha] };
      if (!trial) return unsure('the token cannot read the trial merge on which its pipeline ran');
      return judgeChecks(trial.parent_ids.includes(head) ? [{ name: 'pipeline', state }] : []);
    },

    addRequest: ({ branch, target }, title, description) =>
      http.call(v.nonOptional(MergeRequestSchema), () =>
        requests.create(projectId, branch, target, title, { description }),
      ),
    async editBody(number, description) {
      await http.call(v.unknown(), () => requests.edit(projectId, number, { description }));
    },
    async closeRequest(number) {
      await http.call(v.unknown(), () => requests.edit(projectId, number, { stateEvent: 'close' }));
    },

    comments: async (number) => (await notesOf(number)).filter(({ system }) => !system),
    async addComment(number, body) {
      await http.call(v.unknown(), () => notes.create(projectId, number, body));
    },
    editComment: async (number, id, body) =>
      (await http.unless(
        [403, 404],
        http.call(v.unknown(), () => notes.edit(projectId, number, id, { body })),
      )) !== undefined,
  };
}
