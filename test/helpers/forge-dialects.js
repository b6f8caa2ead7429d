// How GitHub and GitLab spell what the test server knows. A route gives the name of its published type,
// and one value or a list.
const when = (minute) => new Date(Date.UTC(2026, 0, 1, 0, minute)).toISOString();

const pull = (request) => ({
  number: request.number,
  title: request.title,
  user: { login: request.author },
  state: request.state === 'open' ? 'open' : 'closed',
  html_url: `https://forge.example/team/app/pull/${request.number}`,
  body: request.body ?? null,
  head: { sha: request.head, ref: request.branch ?? 'work', repo: { id: request.branch ? 1 : 2 } },
  base: { ref: request.target, repo: { id: 1 } },
  labels: request.labels.map((name) => ({ name })),
  draft: request.draft,
  ...(request.state === 'merged' && { merged_at: when(0), merge_commit_sha: request.mergeCommit }),
});
const comment = ({ id, body }) => ({ id, body });

const mergeRequest = (request) => ({
  iid: request.number,
  title: request.title,
  author: { username: request.author },
  state: request.state === 'open' ? 'opened' : request.state,
  web_url: `https://forge.example/team/app/-/merge_requests/${request.number}`,
  sha: request.head,
  description: request.body ?? null,
  source_branch: request.branch ?? 'work',
  source_project_id: request.branch ? 1 : 2,
  target_branch: request.target,
  target_project_id: 1,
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
    project: /^\/(?:repos\/team\/app|repositories\/1)(\/|$)/,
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
        Repo: S['full-repository']; Permission: S['repository-collaborator-permission'];
        Review: S['pull-request-review']; Status: S['combined-commit-status'];
        Runs: operations['checks/list-for-ref']['responses'][200]['content']['application/json'] };`,
    routes: (forge) => ({
      'GET ': () => ['Repo', { owner: { login: 'team' } }],
      'GET pulls': (_, { state }) => ['Listed', forge.listed(state).map(pull)],
      'GET pulls/(\\d+)': (number) => ['Request', forge.find(number, pull)],
      'POST pulls': (_, { head, base, title, body }) => [
        'Request',
        pull(forge.add({ branch: head, target: base, title, body })),
      ],
      'PATCH pulls/(\\d+)': (number, change) => ['Request', pull(forge.set(number, change))],
      'GET issues/(\\d+)/comments': (number) => ['Comment', forge.commentsOn(number).map(comment)],
      'POST issues/(\\d+)/comments': (number, { body }) => [
        'Comment',
        comment(forge.comment(number, body)),
      ],
      'PATCH issues/comments/(\\d+)': (id, { body }) => ['Comment', forge.edit(id, body, comment)],
      'GET collaborators/(\\w+)/permission': (login) => [
        'Permission',
        { permission: login === 'stranger' ? 'read' : 'write' },
      ],
      'GET pulls/(\\d+)/reviews': (number) => [
        'Review',
        forge.find(number, ({ approved }) =>
          approved
            ? [
                {
                  user: { login: 'reviewer' },
                  state: 'APPROVED',
                  commit_id: approved,
                  author_association: 'CONTRIBUTOR',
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
      'GET merge_requests': (_, { state }) => ['Listed', forge.listed(state).map(mergeRequest)],
      'POST merge_requests': (_, { source_branch, target_branch, title, description: body }) => [
        'Request',
        mergeRequest(forge.add({ branch: source_branch, target: target_branch, title, body })),
      ],
      'PUT merge_requests/(\\d+)': (number, { description: body, state_event: event }) => [
        'Request',
        mergeRequest(forge.set(number, event === 'close' ? { state: 'closed' } : { body })),
      ],
      'GET merge_requests/(\\d+)/reviewers': () => ['Reviewer', []],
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
      'POST merge_requests/(\\d+)/notes': (number, { body }) => [
        'Comment',
        note(forge.comment(number, body)),
      ],
      'PUT merge_requests/\\d+/notes/(\\d+)': (id, { body }) => [
        'Comment',
        forge.edit(id, body, note),
      ],
    }),
  },
};
