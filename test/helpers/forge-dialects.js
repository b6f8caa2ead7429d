// How each forge spells what the test server knows. A route gives the name of its published type,
// and one value or a list.
const when = (minute) => new Date(Date.UTC(2026, 0, 1, 0, minute)).toISOString();

const pull = (request) => ({
  number: request.number,
  title: request.title,
  user: { login: request.author },
  state: request.state === 'open' ? 'open' : 'closed',
  html_url: `https://forge.example/team/app/pull/${request.number}`,
  head: { sha: request.head },
  base: { ref: request.target },
  labels: request.labels.map((name) => ({ name })),
  draft: request.draft,
  ...(request.state === 'merged' && { merged_at: when(0), merge_commit_sha: request.mergeCommit }),
});
const comment = ({ id, body }) => ({ id, body });

const sharedRoutes = (forge) => ({
  'GET pulls': () => ['Listed', forge.openOnes().map(pull)],
  'GET pulls/(\\d+)': (number) => ['Request', forge.find(number, pull)],
  'GET issues/(\\d+)/comments': (number) => ['Comment', forge.commentsOn(number).map(comment)],
  'POST issues/(\\d+)/comments': (number, body) => [
    'Comment',
    comment(forge.comment(number, body)),
  ],
  'PATCH issues/comments/(\\d+)': (id, body) => ['Comment', forge.edit(id, body, comment)],
});

const mergeRequest = (request) => ({
  iid: request.number,
  title: request.title,
  author: { username: request.author },
  state: request.state === 'open' ? 'opened' : request.state,
  web_url: `https://forge.example/team/app/-/merge_requests/${request.number}`,
  sha: request.head,
  target_branch: request.target,
  labels: request.labels,
  draft: request.draft,
  merge_commit_sha: request.mergeCommit ?? null,
});
const note = ({ id, body }) => ({
  id,
  body,
  system: false,
  author: { username: 'bot' },
  created_at: when(0),
});

export const dialects = {
  github: {
    root: '/api/v3',
    project: /^\/(?:repos\/team\/app|repositories\/1)\//,
    tokenVariable: 'GH_TOKEN',
    ref: (number) => `refs/pull/${number}/head`,
    pageSize: (query) => Number(query.get('per_page') ?? 30),
    paging: ({ url, next }) => {
      const link = new URL(url.href.replace('repos/team/app', 'repositories/1'));
      link.searchParams.set('page', next);
      return next ? { link: `<${link}>; rel="next"` } : {};
    },
    types: `import type { components, operations } from '@octokit/openapi-types';
      type S = components['schemas'];
      type Published = { Listed: S['pull-request-simple']; Request: S['pull-request']; Comment: S['issue-comment'];
        Review: S['pull-request-review']; Status: S['combined-commit-status'];
        Runs: operations['checks/list-for-ref']['responses'][200]['content']['application/json'] };`,
    routes: (forge) => ({
      ...sharedRoutes(forge),
      'GET pulls/(\\d+)/reviews': (number) => [
        'Review',
        forge.find(number, ({ approved }) =>
          approved
            ? [
                {
                  user: { login: 'reviewer' },
                  state: 'APPROVED',
                  commit_id: approved,
                  author_association: 'MEMBER',
                },
              ]
            : [
                {
                  user: { login: 'stranger' },
                  state: 'APPROVED',
                  commit_id: forge.requests.get(Number(number)).head,
                  author_association: 'NONE',
                },
              ],
        ),
      ],
      'GET commits/(\\w+)/status': () => ['Status', { state: 'pending', total_count: 0 }],
      'GET commits/(\\w+)/check-runs': (id) => {
        const runs = forge
          .checksOf(id)
          .map((passed) => ({ conclusion: passed ? 'success' : 'failure' }));
        return ['Runs', { total_count: runs.length, check_runs: runs }];
      },
    }),
  },
  gitea: {
    root: '/api/v1',
    project: /^\/repos\/team\/app\//,
    tokenVariable: 'GITEA_TOKEN',
    ref: (number) => `refs/pull/${number}/head`,
    // A server has a limit of its own, and lists comments whole.
    pageSize: (query) => (query.has('limit') ? Math.min(Number(query.get('limit')), 40) : Infinity),
    paging: ({ total }) => ({ 'x-total-count': total }),
    types: `import type * as G from 'gitea-js';
      type Published = { Listed: G.PullRequest; Request: G.PullRequest; Comment: G.Comment; Review: G.PullReview; Status: G.CombinedStatus };`,
    routes: (forge) => ({
      ...sharedRoutes(forge),
      'GET pulls/(\\d+)/reviews': (number) => [
        'Review',
        forge.find(number, ({ approved, head }) => [
          {
            user: { login: 'reviewer' },
            state: 'APPROVED',
            commit_id: approved ?? head,
            official: Boolean(approved),
            dismissed: false,
          },
        ]),
      ],
      'GET commits/(\\w+)/status': (id) => {
        const checks = forge.checksOf(id);
        return [
          'Status',
          { state: checks.every(Boolean) ? 'success' : 'failure', total_count: checks.length },
        ];
      },
    }),
  },
  gitlab: {
    root: '/api/v4',
    project: /^\/projects\/team%2Fapp\//,
    tokenVariable: 'GITLAB_TOKEN',
    ref: (number) => `refs/merge-requests/${number}/head`,
    pageSize: (query) => Number(query.get('per_page') ?? 20),
    paging: ({ next, total }) => ({ 'x-next-page': next ?? '', 'x-total': total }),
    types: `import type * as G from '@gitbeaker/core';
      type Published = { Listed: G.MergeRequestSchema; Request: G.ExpandedMergeRequestSchema; Comment: G.MergeRequestNoteSchema;
        Approvals: G.MergeRequestLevelMergeRequestApprovalSchema; Version: G.MergeRequestDiffVersionsSchema };`,
    routes: (forge) => ({
      'GET merge_requests': () => ['Listed', forge.openOnes().map(mergeRequest)],
      'GET merge_requests/(\\d+)': (number) => [
        'Request',
        forge.find(number, (request) => ({
          ...mergeRequest(request),
          head_pipeline:
            request.passes === undefined
              ? null
              : { sha: request.head, status: request.passes ? 'success' : 'failed' },
        })),
      ],
      'GET merge_requests/(\\d+)/approvals': (number) => [
        'Approvals',
        forge.find(number, ({ approved }) => ({
          approved_by: approved ? [{ user: { username: 'reviewer' } }] : [],
        })),
      ],
      'GET merge_requests/(\\d+)/versions': (number) => [
        'Version',
        forge.find(number, ({ approved, head }) => [
          { head_commit_sha: head, created_at: when(approved === head ? 1 : 3) },
        ]),
      ],
      'GET merge_requests/(\\d+)/notes': (number) => {
        const approval = {
          ...note({ id: 0, body: 'approved this merge request' }),
          system: true,
          author: { username: 'reviewer' },
          created_at: when(2),
        };
        return [
          'Comment',
          [
            ...(forge.find(number, ({ approved }) => approved) ? [approval] : []),
            ...forge.commentsOn(number).map(note),
          ],
        ];
      },
      'POST merge_requests/(\\d+)/notes': (number, body) => [
        'Comment',
        note(forge.comment(number, body)),
      ],
      'PUT merge_requests/\\d+/notes/(\\d+)': (id, body) => ['Comment', forge.edit(id, body, note)],
    }),
  },
};
