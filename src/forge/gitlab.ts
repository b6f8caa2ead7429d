// GitLab, through Gitbeaker.
import * as v from 'valibot';
import { CommitIdSchema, type Forge, type ForgeRequest, NumberSchema } from './forge.ts';
import type { ForgeHttp } from './http.ts';
import type { ForgePlace } from './place.ts';

const UserSchema = v.nullish(v.object({ username: v.string() }));
const optionalId = v.fallback(v.optional(CommitIdSchema), undefined);
const MergeRequestSchema = v.pipe(
  v.object({
    iid: NumberSchema,
    title: v.string(),
    author: UserSchema,
    state: v.picklist(['opened', 'closed', 'locked', 'merged']),
    web_url: v.string(),
    /** Null while its branch has no commits. */
    sha: v.nullable(CommitIdSchema),
    target_branch: v.string(),
    labels: v.array(v.string()),
    draft: v.nullish(v.boolean()),
    work_in_progress: v.nullish(v.boolean()),
    merge_commit_sha: optionalId,
    squash_commit_sha: optionalId,
  }),
  v.transform((each): ForgeRequest | undefined =>
    each.sha === null
      ? undefined
      : {
          number: each.iid,
          title: each.title,
          author: each.author?.username ?? '',
          state: each.state === 'closed' || each.state === 'merged' ? each.state : 'open',
          url: each.web_url,
          head: each.sha,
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
const PipelineSchema = v.object({
  head_pipeline: v.nullish(v.object({ sha: v.string(), status: v.string() })),
});
const PagingSchema = v.object({
  next: v.nullable(v.number()),
  total: v.fallback(v.nullable(v.number()), null),
});

export async function openGitLab(
  http: ForgeHttp,
  { url, project: projectId }: ForgePlace,
): Promise<Forge> {
  const { MergeRequestApprovals, MergeRequestNotes, MergeRequests } =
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

    // An approval names no commit, and may outlast a push. So it must be younger than the last push.
    async isApproved({ number, head }) {
      const { approved_by: approvals } = await http.call(ApprovalsSchema, () =>
        new MergeRequestApprovals(options).showConfiguration(projectId, {
          mergerequestIId: number,
        }),
      );
      if (approvals.length === 0) return false;
      const versions = await http.call(VersionsSchema, () =>
        requests.allDiffVersions(projectId, number),
      );
      const [newest] = versions.sort(
        (one, other) => Date.parse(other.created_at) - Date.parse(one.created_at),
      );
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
      return (
        newest?.head_commit_sha === head &&
        times.some((time) => Date.parse(time ?? '') > Date.parse(newest.created_at))
      );
    },

    async checksPass({ number, head }) {
      const { head_pipeline: pipeline } = await http.call(PipelineSchema, () =>
        requests.show(projectId, number),
      );
      return pipeline?.sha === head && pipeline.status === 'success';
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
