// Gitea and Forgejo, through the client that is generated from Gitea's description of its API.
import * as v from 'valibot';
import {
  approves,
  CommentsSchema,
  type Forge,
  type ForgeRequest,
  PullSchema,
  type Review,
} from './forge.ts';
import type { ForgeHttp } from './http.ts';
import type { ForgePlace } from './place.ts';

const ReviewsSchema = v.array(
  v.object({
    user: v.nullish(v.object({ login: v.string() })),
    state: v.string(),
    commit_id: v.nullish(v.string()),
    official: v.nullish(v.boolean()),
    dismissed: v.nullish(v.boolean()),
  }),
);
const StatusSchema = v.nullable(v.object({ state: v.string(), total_count: v.number() }));
const verdicts: Record<string, Review['verdict']> = {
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
  // A server may give fewer than were asked for, so a short page need not be the last.
  const all = <T>(
    schema: v.GenericSchema<unknown, T[]>,
    call: (page: number) => Promise<{ data: unknown; headers: Headers }>,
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
        total,
        next: data.length > 0 && read < Number(total ?? Infinity) ? page + 1 : undefined,
      };
    });
  };
  // Before 1.22 only the title says so.
  const withDraft = (request: ForgeRequest): ForgeRequest => ({
    ...request,
    isDraft: request.isDraft || /^(WIP:|\[WIP\])/i.test(request.title),
  });

  return {
    openRequests: async () =>
      (
        await all(v.array(PullSchema), (page) =>
          repos.repoListPullRequests(owner, repo, { state: 'open', sort: 'oldest', page, limit }),
        )
      ).map(withDraft),
    request: (number) =>
      http.unless(
        [404],
        http
          .callForData(PullSchema, () => repos.repoGetPullRequest(owner, repo, number))
          .then(withDraft),
      ),

    async isApproved({ number, head }) {
      const reviews = (
        await all(ReviewsSchema, (page) =>
          repos.repoListPullReviews(owner, repo, number, { page, limit }),
        )
      ).flatMap((review) => {
        const verdict = review.official && verdicts[review.state];
        return verdict
          ? {
              by: review.user?.login ?? '',
              verdict: review.dismissed ? ('withdrawn' as const) : verdict,
              commit: review.commit_id,
            }
          : [];
      });
      return approves(reviews, head);
    },

    async checksPass({ head }) {
      const status = await http.callForData(StatusSchema, () =>
        repos.repoGetCombinedStatusByRef(owner, repo, head),
      );
      return status?.state === 'success' && status.total_count > 0;
    },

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
