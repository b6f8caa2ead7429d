// What GitHub's and GitLab's reviews and checks mean, and that a filter which cannot tell says so.
import test from 'ava';
import { Forge } from '../helpers/forge.js';

/** Each case is the routes to answer, whether the request is taken, and what is said of it. */
async function judge(t, kind, line, casesFor) {
  const forge = await Forge.start(t, kind);
  forge.push({ number: 1 });
  const { head } = forge.requests.get(1);
  forge.set(1, { approved: head });
  forge.box.sheet('pu', 'base master', line);
  for (const [bodies, isTaken, said] of casesFor(head, forge)) {
    const answerWith = (body) => () => (typeof body === 'number' ? [body] : [200, body]);
    forge.override(
      Object.fromEntries(Object.entries(bodies).map(([route, body]) => [route, answerWith(body)])),
    );
    const { stderr } = await forge.expect(0, '-v --fetch --rebuild --no-checkout pu');
    const about = JSON.stringify(bodies);
    t.deepEqual(forge.builtIn(), isTaken ? [1] : [], about);
    if (said) t.regex(stderr, said, about);
    else t.notRegex(stderr, /cannot tell|does not match/, about);
  }
}

test('github: a review counts if its author may write, whatever their association', (t) =>
  judge(t, 'github', 'pr --approved', (head) => {
    const review = (login, state, author_association) => ({
      user: { login },
      state,
      commit_id: head,
      author_association,
    });
    const approval = review('shown', 'APPROVED', 'MEMBER');
    const objection = review('hidden', 'CHANGES_REQUESTED', 'CONTRIBUTOR');
    const hidden = review('hidden', 'APPROVED', 'NONE');
    return [
      [{ reviews: [hidden, review('stranger', 'CHANGES_REQUESTED', 'NONE')] }, true],
      [{ reviews: [approval, objection] }, false, /line 2: hidden asks for changes/],
      [{ reviews: [review('stranger', 'APPROVED', 'MEMBER')] }, false, /nobody who may write/],
      [{ reviews: [approval], permission: 403 }, true],
      [{ reviews: [hidden], permission: 403 }, false, /warning: .*cannot tell[^]*of hidden counts/],
      [{ reviews: [approval, objection], permission: 404 }, false, /warning: .*cannot tell/],
      [
        { reviews: [approval, review('new', 'VETOED', 'MEMBER')] },
        false,
        /warning[^]*unknown state/,
      ],
    ];
  }));

test("github: a check's last run counts, but not for another workflow's job of that name", (t) =>
  judge(t, 'github', 'pr --checks-pass', () => {
    const run = (id, conclusion, day = id) => ({
      name: 'build',
      conclusion,
      started_at: `2026-01-0${day}T00:00:00Z`,
      completed_at: `2026-01-0${day}T00:01:00Z`,
      check_suite: { id },
    });
    const runs = (...list) => ({ 'check-runs': { check_runs: list } });
    const workflows = (...ids) => ({
      'actions/runs': {
        workflow_runs: ids.map((id, at) => ({
          check_suite_id: at + 1,
          workflow_id: id,
          event: 'push',
        })),
      },
    });
    const again = runs(run(2, 'success'), run(1, 'failure'));
    const status = {
      state: 'error',
      total_count: 1,
      statuses: [{ context: 'ci', state: 'error' }],
    };
    return [
      [{ ...again, ...workflows(7, 7) }, true],
      [{ ...again, ...workflows(7, 8) }, false, /'build' has the state 'failure'/],
      [again, true, /warning: .*cannot tell[^]*actions: read/],
      [runs(run(2, 'success', 1), run(1, 'failure')), false, /'failure'/],
      [{ ...runs(run(2, 'skipped'), run(1, 'failure')), ...workflows(7, 7) }, false, /'failure'/],
      [runs(run(2, null), run(1, 'success')), false, /has not ended/],
      [runs(run(1, 'novel')), false, /warning[^]*unknown state 'novel'/],
      [{ ...runs(run(1, 'success')), status$: status }, false, /'ci' has the state 'error'/],
    ];
  }));

test('gitlab: a pipeline counts if it ran on the commit, or on a trial merge of it', (t) =>
  judge(t, 'gitlab', 'pr --checks-pass', (head) => {
    const [trial, other] = ['1', '2'].map((digit) => digit.repeat(40));
    const pipeline = (sha, status = 'success') => ({
      '/1$': { head_pipeline: { sha, status, ref: 'refs/merge-requests/1/merge' } },
    });
    return [
      [{ ...pipeline(trial), commits: { parent_ids: [other, head] } }, true],
      [{ ...pipeline(trial), commits: { parent_ids: [other] } }, false, /has no checks/],
      [{ ...pipeline(trial), commits: 403 }, false, /warning[^]*trial merge/],
      [pipeline(head, 'manual'), false, /has not ended/],
      [{ '/1$': {} }, false, /warning[^]*may not read the project's pipelines/],
    ];
  }));

test('gitlab: a request for changes outweighs an approval', (t) =>
  judge(t, 'gitlab', 'pr --approved', () => [
    [{}, true],
    [{ reviewers: [{ user: { username: 'kim' }, state: 'requested_changes' }] }, false, /kim asks/],
    [{ notes: [] }, false, /warning[^]*when it was approved/],
  ]));

test("gitlab: a job's token that cannot read approvals fails the fetch, and is named", async (t) => {
  const forge = await Forge.start(t, 'gitlab');
  forge.push({ number: 1 });
  forge.box.sheet('pu', 'base master', 'pr --approved');
  forge.override({ approvals: () => [401] });
  const env = { GITLAB_TOKEN: '', CI_JOB_TOKEN: 'job' };
  t.regex((await forge.expect(128, '--fetch pu', { env })).stderr, /CI_JOB_TOKEN can read no/);
});
