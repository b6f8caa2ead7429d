// GitHub, through Octokit.
import * as v from 'valibot';
import { approves, CommentsSchema, type Forge, PullSchema, type Review } from './forge.ts';
import type { ForgeHttp } from './http.ts';
import type { ForgePlace } from './place.ts';

const ReviewsSchema = v.array(
  v.object({
    user: v.nullish(v.object({ login: v.string() })),
    state: v.string(),
    commit_id: v.nullish(v.string()),
    author_association: v.string(),
  }),
);
const RunsSchema = v.pipe(
  v.object({ check_runs: v.array(v.object({ conclusion: v.nullish(v.string()) })) }),
  v.transform(({ check_runs: runs }) => runs),
);
const StatusSchema = v.object({ state: v.string(), total_count: v.number() });
const verdicts: Record<string, Review['verdict']> = {
  APPROVED: 'approves',
  CHANGES_REQUESTED: 'objects',
  DISMISSED: 'withdrawn',
};
// In a public repository anybody may approve.
const insiders = ['OWNER', 'MEMBER', 'COLLABORATOR'];

export async function openGitHub(
  http: ForgeHttp,
  { url: baseUrl, project }: ForgePlace,
): Promise<Forge> {
  const { request: plain } = await import('@octokit/request');
  const [owner = '', repo = ''] = project.split('/').slice(-2);
  // It would print a forge's word of a deprecation.
  const request = plain.defaults({
    baseUrl,
    request: { fetch: http.fetch, log: { warn: () => undefined } },
  });
  // The path in a link differs from the one that was asked for.
  const all = <T>(
    schema: v.GenericSchema<unknown, T[]>,
    route: string,
    values: object,
  ): Promise<T[]> =>
    http.everyPage(
      request.endpoint(`GET /repos/{owner}/{repo}/${route}`, {
        owner,
        repo,
        per_page: 100,
        ...values,
      }).url,
      async (url) => {
        const { data, headers } = await http.call(
          v.object({ data: schema, headers: v.object({ link: v.optional(v.string(), '') }) }),
          () => request({ method: 'GET', url }),
        );
        return { items: data, next: /<([^<>]+)>;\s*rel="next"/.exec(headers.link)?.[1] };
      },
    );

  return {
    openRequests: () =>
      all(v.array(PullSchema), 'pulls', { state: 'open', sort: 'created', direction: 'asc' }),
    request: (number) =>
      http.unless(
        [404],
        http.callForData(PullSchema, () =>
          request('GET /repos/{owner}/{repo}/pulls/{pull_number}', {
            owner,
            repo,
            pull_number: number,
          }),
        ),
      ),

    async isApproved({ number, head }) {
      const reviews = (await all(ReviewsSchema, 'pulls/{number}/reviews', { number })).flatMap(
        (review) => {
          const verdict = insiders.includes(review.author_association) && verdicts[review.state];
          return verdict ? { by: review.user?.login ?? '', verdict, commit: review.commit_id } : [];
        },
      );
      return approves(reviews, head);
    },

    async checksPass({ head: ref }) {
      const status = await http.callForData(StatusSchema, () =>
        request('GET /repos/{owner}/{repo}/commits/{ref}/status', { owner, repo, ref }),
      );
      const runs = await all(RunsSchema, 'commits/{ref}/check-runs', { ref });
      const conclusions = [
        ...runs.map(({ conclusion }) => conclusion ?? ''),
        ...(status.total_count > 0 ? [status.state] : []),
      ];
      return (
        conclusions.includes('success') &&
        conclusions.every((each) => ['success', 'neutral', 'skipped'].includes(each))
      );
    },

    comments: (number) => all(CommentsSchema, 'issues/{number}/comments', { number }),
    async addComment(number, body) {
      await http.callForData(v.unknown(), () =>
        request('POST /repos/{owner}/{repo}/issues/{issue_number}/comments', {
          owner,
          repo,
          issue_number: number,
          body,
        }),
      );
    },
    async editComment(_, id, body) {
      const edit = http.callForData(v.unknown(), () =>
        request('PATCH /repos/{owner}/{repo}/issues/comments/{comment_id}', {
          owner,
          repo,
          comment_id: id,
          body,
        }),
      );
      return (await http.unless([403, 404], edit)) !== undefined;
    },
  };
}
