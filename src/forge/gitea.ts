// Gitea and Forgejo, through the client that is generated from Gitea's description of its API.
import * as v from 'valibot';
import {
  CommentsSchema,
  CommitIdSchema,
  type Forge,
  type ForgeRequest,
  endedBetween,
  PullSchema,
} from './forge.ts';
import type { ForgeHttp } from './http.ts';
import type { ForgePlace } from './place.ts';
import { type Check, judgeChecks, judgeReviews, type Review } from './verdicts.ts';

// Before 1.22 only the title says that it is a draft.
const RequestSchema = v.pipe(
  PullSchema,
  v.transform((request): ForgeRequest => ({
    ...request,
    isDraft: request.isDraft || /^(WIP:|\[WIP\])/i.test(request.title),
  })),
);
/** One whose commits are gone has no head, and must not spoil the list. */
const DatedSchema = v.array(v.looseObject({ updated_at: v.string() }));
const RefSchema = v.object({ object: v.object({ sha: CommitIdSchema }) });
const RefsSchema = v.union([v.array(RefSchema), RefSchema]);
const ReviewsSchema = v.array(
  v.object({
    user: v.nullish(v.object({ login: v.string() })),
    state: v.string(),
    commit_id: v.nullish(v.string()),
    official: v.nullish(v.boolean()),
    dismissed: v.nullish(v.boolean()),
  }),
);
const StatusesSchema = v.pipe(
  v.nullable(
    v.object({
      state: v.string(),
      total_count: v.number(),
      statuses: v.nullish(v.array(v.object({ context: v.string(), status: v.string() }))),
    }),
  ),
  v.transform(
    (page): Check[] =>
      page?.statuses?.map(({ context, status }) => ({ name: context, state: status })) ??
      (page?.total_count ? [{ name: 'status', state: page.state }] : []),
  ),
);
const reviewStates: Record<string, Review['says']> = {
  APPROVED: 'approves',
  REQUEST_CHANGES: 'objects',
};
const limit = 50;

export async function openGitea(
  http: ForgeHttp,
  { url: baseUrl, project }: ForgePlace,
): Promise<Forge> {
  const { Api } = await import('gitea-js');
  const { repos } = new Api({
    baseUrl,
    customFetch: http.fetch,
    baseApiParams: { format: 'json' },
  });
  const [owner = '', repo = ''] = project.split('/').slice(-2);
  // A server may give fewer than were asked for, so a short page need not be the last. Only the
  // count of requests can be relied on: that of reviews has the drafts that we are not shown.
  const all = <T>(
    schema: v.GenericSchema<unknown, T[]>,
    call: (page: number) => Promise<{ data: unknown; headers: Headers }>,
    isCounted: boolean,
  ): Promise<T[]> => {
    let read = 0;
    return http.everyPage(1, async (page) => {
      const { data, headers } = await http.call(
        v.object({ data: schema, headers: v.instance(Headers) }),
        () => call(page),
      );
      const total = headers.get('x-total-count');
      read += data.length;
      return {
        items: data,
        total: isCounted ? total : undefined,
        next: data.length > 0 && read < Number(total ?? Infinity) ? page + 1 : undefined,
      };
    });
  };
  // For a request that has ended, Gitea names the commit that its branch has today.
  const withOwnHead = async (request: ForgeRequest): Promise<ForgeRequest> => {
    if (request.state === 'open') return request;
    const refs = await http.unless(
      [404],
      http.callForData(RefsSchema, () =>
        repos.repoListGitRefs(owner, repo, `pull/${request.number}/head`),
      ),
    );
    return { ...request, head: [refs ?? []].flat()[0]?.object.sha ?? request.head };
  };
  const edit = async (number: number, change: { body?: string; state?: string }): Promise<void> => {
    await http.callForData(v.unknown(), () => repos.issueEditIssue(owner, repo, number, change));
  };

  return {
    openRequests: () =>
      all(
        v.array(RequestSchema),
        (page) =>
          repos.repoListPullRequests(owner, repo, { state: 'open', sort: 'oldest', page, limit }),
        true,
      ),
    async request(number) {
      const request = await http.unless(
        [404],
        http.callForData(RequestSchema, () => repos.repoGetPullRequest(owner, repo, number)),
      );
      return request && withOwnHead(request);
    },

    // The list has no filter for a branch.
    async endedRequests(branches, since) {
      const listed = await http.everyPage(1, async (page) => {
        const query = { state: 'closed', sort: 'recentupdate', page, limit } as const;
        const dated = await http.callForData(DatedSchema, () =>
          repos.repoListPullRequests(owner, repo, query),
        );
        const items = dated.flatMap((each) => {
          const { output, success } = v.safeParse(RequestSchema, each);
          return success ? output : [];
        });
        const hasMore = Date.parse(dated.at(-1)?.updated_at ?? '') >= since;
        return { items, next: hasMore ? page + 1 : undefined };
      });
      return Promise.all(endedBetween(listed, branches).map(withOwnHead));
    },

    async approval({ number, head }) {
      const listed = await all(
        ReviewsSchema,
        (page) => repos.repoListPullReviews(owner, repo, number, { page, limit }),
        false,
      );
      // Asking a person again moves `official` from their review to that request. The author can
      // ask, so it must not lift an objection.
      const deciders = listed.flatMap(({ official, user }) => (official && user?.login) || []);
      const reviews = listed.flatMap(
        ({ user, state, official, dismissed, commit_id }): Review[] => {
          if (!user || ['COMMENT', 'PENDING', 'REQUEST_REVIEW', ''].includes(state)) return [];
          const says = dismissed ? 'withdrawn' : reviewStates[state];
          const counts = says === 'approves' ? official === true : deciders.includes(user.login);
          return [{ by: user.login, says, commit: commit_id, counts }];
        },
      );
      return judgeReviews(reviews, head);
    },

    // The state and the count that come with a page are those of that page alone.
    async checks({ head }) {
      const names = new Set<string>();
      const checks = await http.everyPage(1, async (page) => {
        const listed = await http.callForData(StatusesSchema, () =>
          repos.repoGetCombinedStatusByRef(owner, repo, head, { page, limit }),
        );
        const isNew = listed.some(({ name }) => !names.has(name));
        for (const { name } of listed) names.add(name);
        return { items: listed, next: isNew ? page + 1 : undefined };
      });
      return judgeChecks(checks);
    },

    addRequest: ({ branch: head, target: base }, title, body) =>
      http.callForData(RequestSchema, () =>
        repos.repoCreatePullRequest(owner, repo, { head, base, title, body }),
      ),
    editBody: (number, body) => edit(number, { body }),
    closeRequest: (number) => edit(number, { state: 'closed' }),

    comments: (number) =>
      http.callForData(CommentsSchema, () => repos.issueGetComments(owner, repo, number)),
    async addComment(number, body) {
      await http.callForData(v.unknown(), () =>
        repos.issueCreateComment(owner, repo, number, { body }),
      );
    },
    editComment: async (_, id, body) =>
      (await http.unless(
        [403, 404],
        http.callForData(v.unknown(), () => repos.issueEditComment(owner, repo, id, { body })),
      )) !== undefined,
  };
}
