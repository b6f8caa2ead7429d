// GitHub, through Octokit.
import * as v from 'valibot';
import { CommentsSchema, type Forge, endedBetween, PullSchema } from './forge.ts';
import { CheckRunsSchema, judgeRuns, WorkflowRunsSchema } from './github-checks.ts';
import type { ForgeHttp } from './http.ts';
import type { ForgePlace } from './place.ts';
import { judgeReviews, type Review } from './verdicts.ts';

const ReviewsSchema = v.array(
  v.object({
    user: v.nullish(v.object({ login: v.string() })),
    state: v.string(),
    commit_id: v.nullish(v.string()),
    author_association: v.string(),
  }),
);
const StatusSchema = v.object({
  state: v.string(),
  total_count: v.number(),
  statuses: v.optional(v.array(v.object({ context: v.string(), state: v.string() })), []),
});
const RepoSchema = v.object({ owner: v.object({ login: v.string() }) });
const PermissionSchema = v.object({ permission: v.string() });
const reviewStates: Record<string, Review['says']> = {
  APPROVED: 'approves',
  CHANGES_REQUESTED: 'objects',
  DISMISSED: 'withdrawn',
};
/** For a token that may not see who can write. To such a token, a private member looks like a stranger. */
const insiders = ['OWNER', 'MEMBER', 'COLLABORATOR'];
const notTold = [401, 403, 404];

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
  const writers = new Map<string, Promise<boolean | undefined>>();
  // In a public repository anybody may approve.
  const mayWrite = (username: string): Promise<boolean | undefined> => {
    const ask = async (): Promise<boolean> => {
      const { permission } = await http.callForData(PermissionSchema, () =>
        request('GET /repos/{owner}/{repo}/collaborators/{username}/permission', {
          owner,
          repo,
          username,
        }),
      );
      return ['admin', 'write'].includes(permission);
    };
    const answer = writers.get(username) ?? http.unless(notTold, ask());
    writers.set(username, answer);
    return answer;
  };
  const edit = async (
    number: number,
    change: { body?: string; state?: 'closed' },
  ): Promise<void> => {
    await http.callForData(v.unknown(), () =>
      request('PATCH /repos/{owner}/{repo}/pulls/{pull_number}', {
        owner,
        repo,
        pull_number: number,
        ...change,
      }),
    );
  };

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

    async endedRequests(branches) {
      // The filter needs the owner's name of today.
      const { owner: now } = await http.callForData(RepoSchema, () =>
        request('GET /repos/{owner}/{repo}', { owner, repo }),
      );
      const listed = await http.callForData(v.array(PullSchema), () =>
        request('GET /repos/{owner}/{repo}/pulls', {
          owner,
          repo,
          state: 'closed',
          head: `${now.login}:${branches.branch}`,
          base: branches.target,
          sort: 'created',
          direction: 'desc',
        }),
      );
      return endedBetween(listed, branches);
    },

    async approval({ number, head }) {
      const listed = await all(ReviewsSchema, 'pulls/{number}/reviews', { number });
      const reviews: Review[] = [];
      for (const { user, state, commit_id: commit, author_association: association } of listed) {
        if (!user || ['COMMENTED', 'PENDING'].includes(state)) continue;
        const counts =
          (await mayWrite(user.login)) ?? (insiders.includes(association) || undefined);
        reviews.push({ by: user.login, says: reviewStates[state], commit, counts });
      }
      return judgeReviews(reviews, head);
    },

    async checks({ head: ref }) {
      const status = await http.callForData(StatusSchema, () =>
        request('GET /repos/{owner}/{repo}/commits/{ref}/status', { owner, repo, ref }),
      );
      // Its state is that of all statuses, and not only of the first page.
      const { context: name = 'status' } =
        status.statuses.find(({ state }) => state !== 'success') ?? {};
      return judgeRuns(
        await all(CheckRunsSchema, 'commits/{ref}/check-runs', { ref }),
        status.total_count > 0 ? [{ name, state: status.state }] : [],
        () => http.unless(notTold, all(WorkflowRunsSchema, 'actions/runs', { head_sha: ref })),
      );
    },

    addRequest: ({ branch: head, target: base }, title, body) =>
      http.callForData(PullSchema, () =>
        request('POST /repos/{owner}/{repo}/pulls', { owner, repo, head, base, title, body }),
      ),
    editBody: (number, body) => edit(number, { body }),
    closeRequest: (number) => edit(number, { state: 'closed' }),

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
      const call = http.callForData(v.unknown(), () =>
        request('PATCH /repos/{owner}/{repo}/issues/comments/{comment_id}', {
          owner,
          repo,
          comment_id: id,
          body,
        }),
      );
      return (await http.unless([403, 404], call)) !== undefined;
    },
  };
}
