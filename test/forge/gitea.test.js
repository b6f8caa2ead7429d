// Requests, filters, comments and proposals, against a real Gitea.
import ava from 'ava';
import { eventually, Gitea, hasGitea, password } from '../helpers/gitea.js';

const gitea = new Gitea();
const test = hasGitea ? ava : ava.skip;
if (hasGitea) {
  ava.before(() => gitea.start());
  ava.after.always(() => gitea.stop());
}

const nightly = '--fetch --rebuild --push --propose --comment --on-failure=skip --autocontinue pu';
const changes = (count) => Array.from({ length: count }, () => ({}));
const range = (first, last) => changes(last - first + 1).map((_, index) => first + index);

async function takes(app, line) {
  app.box.sheet('pu', 'base origin/master', line);
  const { stderr } = await app.expect(0, '-v --fetch --rebuild --no-checkout pu');
  return { numbers: app.builtIn(), stderr };
}

test('twelve requests become one, and its squash closes the ten that were in it', async (t) => {
  const app = await gitea.project(t, { versions: 'one 1\ntwo 1\n' });
  await app.open([
    { files: { versions: 'one 2\ntwo 1\n' } },
    { files: { versions: 'one 1\ntwo 2\n' } },
    { files: { file: 'three\n' }, title: 'Fixes #12 for @stranger [skip ci]' },
    ...changes(7),
    { files: { file: 'eleven\n' } },
    {},
  ]);
  for (const number of range(1, 12)) {
    await app.check(number, 'build', number === 12 ? 'failure' : 'success');
  }
  const lines = ['resolve versions lines', 'pr --label=ready --checks-pass'];
  app.sheet('pu', 'base origin/master', ...lines);

  const job = app.job();
  const { stdout } = await app.expect(2, `${nightly} --format=json`, { box: job });
  t.like(JSON.parse(stdout).proposal, { number: 13, state: 'open', author: 'bot' });
  t.is(job.git('show', 'origin/pu:versions', 'origin/pu:file'), 'one 2\ntwo 2\nthree');
  t.deepEqual(app.builtIn(job, 'origin/pu'), range(4, 10));
  t.notRegex(job.git('log', '--format=%B', 'origin/pu'), /\[skip ci]|@stranger|#12/);
  const { body, head, base } = await app.get('pulls/13');
  t.deepEqual([head.ref, base.ref], ['pu', 'master']);
  t.deepEqual(
    body
      .split('### Left out')[0]
      .match(/(?<=^- #)\d+/gm)
      .map(Number),
    range(1, 10),
  );
  t.regex(body, /^- #11 `t11`: it conflicts with #3 `Fixes/m);
  t.regex(body, /^- #12 `t12`: `the check 'build' has the state 'failure'`$/m);

  const state = async () => [
    app.box.git('ls-remote', 'origin', 'refs/heads/*', 'refs/reintegrate/*'),
    (await app.get('pulls/13')).updated_at,
    await app.get('issues/comments?limit=5'),
  ];
  const before = await state();
  const again = await app.expect(2, nightly, { box: app.job() });
  t.regex(again.stdout, /No change to the text of request #13/);
  t.deepEqual(await state(), before);

  const message = { MergeMessageField: body, delete_branch_after_merge: true };
  await app.land(13, 'squash', message);
  const next = await app.expect(2, nightly, { box: app.job() });
  t.regex(next.stdout, /nothing to combine/);
  t.deepEqual(await app.openOnes(), [11, 12]);
  for (const number of range(1, 10)) {
    t.regex((await app.comments(number)).join(), /has landed in `master` as part of #13/);
  }
  t.deepEqual(await gitea.api('stranger', 'GET', `/repos/owner/${app.name}/notifications`), []);
});

for (const how of ['merge', 'rebase', 'rebase-merge', 'fast-forward-only']) {
  test(`a proposal that lands by ${how} closes what has not gained commits`, async (t) => {
    const app = await gitea.project(t);
    await app.open(changes(2));
    app.sheet('pu', 'base origin/master', 'pr --target=master');
    await app.expect(0, nightly);
    await app.land(3, how);
    await app.advance(2, { more: 'more\n' });
    const { stderr } = await app.expect(0, nightly, { box: app.job() });
    t.regex(stderr, /request 2 was part of request 3, but stays open/);
    t.deepEqual(await app.openOnes(), [2, 4]);
    t.deepEqual((await app.get('pulls/4')).body.match(/^- #\d+/gm), ['- #2']);
  });
}

test("a proposal keeps people's words, goes on after a stop, and closes a request once", async (t) => {
  const app = await gitea.project(t);
  const { box } = app;
  app.sheet('pu', 'base origin/master', 'pr --target=master');
  t.regex((await app.expect(0, nightly)).stdout, /nothing to combine/);
  await app.open([{ files: { file: 'one\n' } }, { files: { file: 'two\n' } }]);
  await app.expect(2, nightly);
  const inside = (await app.get('pulls/3')).body.replace('### In', 'Inside.\n### In');
  const body = `Above.\r\n\r\n${inside.replaceAll('\n', '\r\n')}\r\n\r\nBelow.`;
  await app.api('owner', 'PATCH', 'pulls/3', { body, title: 'Our own title' });
  await app.expect(2, nightly);
  t.is((await app.get('pulls/3')).body, body);

  await app.expect(1, '--rebuild --push --propose pu');
  box.stage({ file: 'one\ntwo\nand more\n' });
  t.regex((await app.expect(0, '--continue')).stdout, /Updated request #3/);
  const updated = await app.get('pulls/3');
  t.is(updated.title, 'Our own title');
  t.regex(updated.body, /^Above\.\n[^]*### In \(2\)[^]*-->\n\nInside\.\n\nBelow\.$/);
  t.regex(updated.body, /the resolution of 'file' by Tester .* has 1 line that neither side had/);
  t.notRegex(updated.body, /Left out/);

  // The reviewer changes the lines of both requests before the squash.
  box.commit({ file: 'one, first\ntwo, second\n' });
  box.git('push', '-q', 'origin', 'pu');
  await app.synced(3, 'pu');
  await app.land(3, 'squash');
  const { stderr } = await app.expect(0, '--fetch --propose pu');
  t.regex(stderr, /still has what landed with request 3/);
  t.deepEqual(await app.openOnes(), []);
  await app.api('writer', 'PATCH', 'pulls/2', { state: 'open' });
  await app.expect(0, '--fetch --propose pu');
  t.deepEqual(await app.openOnes(), [2]);
});

test('labels, drafts, authors, targets and forks choose the requests, and -v says why not', async (t) => {
  const app = await gitea.project(t);
  await app.open([{}, { title: 'WIP: later' }, { labels: [] }, { base: 't1', start: 't1' }]);
  await app.api('stranger', 'POST', 'forks', {});
  app.box.topic('t5', { '5.txt': 'new\n' });
  app.box.git('push', '-q', app.urlFor('stranger', 'stranger'), 't5:pu');
  await app.retry('stranger', 'POST', 'pulls', { head: 'stranger:pu', base: 'master', title: '5' });

  const { numbers, stderr } = await takes(app, 'pr --label=Ready --target=master');
  t.deepEqual(numbers, [1]);
  t.deepEqual(stderr.match(/^pr\/\d does not match.*/gm), [
    'pr/2 does not match line 2: it is a draft',
    "pr/3 does not match line 2: it lacks the label 'Ready'",
    "pr/4 does not match line 2: it is for the branch 't1'",
    "pr/5 does not match line 2: it lacks the label 'Ready'",
  ]);
  t.deepEqual((await takes(app, 'pr --label=ready --drafts')).numbers, [1, 2, 4]);
  t.deepEqual((await takes(app, 'pr --label=unknown')).numbers, []);
  t.deepEqual((await takes(app, 'pr --author=stranger')).numbers, [5]);
  // The fork's branch has the name of ours, and its request is not our proposal.
  t.regex((await app.expect(0, '--push --propose pu')).stdout, /Opened request #6/);

  app.box.git('config', 'credential.helper', `!echo username=bot; echo password=${password}; :`);
  await app.api('owner', 'PATCH', '', { private: true });
  await app.expect(0, '--fetch pu', { env: { GITEA_TOKEN: '' } });
});

test('only a standing approval of this commit, by somebody who may write, counts', async (t) => {
  const app = await gitea.project(t);
  await app.open(changes(6));
  for (const number of [1, 2, 4, 5, 6]) await app.review('owner', number, 'APPROVED');
  for (const event of ['COMMENT', 'COMMENT', 'COMMENT', 'COMMENT', 'REQUEST_CHANGES']) {
    await app.review('bot', 4, event);
  }
  await app.review('stranger', 1, 'REQUEST_CHANGES');
  await app.review('writer', 1, 'PENDING');
  await app.advance(2, { more: 'unreviewed\n' });
  await app.review('stranger', 3, 'APPROVED');
  await app.review('bot', 5, 'REQUEST_CHANGES');
  await app.api('writer', 'POST', 'pulls/5/requested_reviewers', { reviewers: ['bot'] });
  const { id } = await app.review('bot', 6, 'REQUEST_CHANGES');
  await app.api('owner', 'POST', `pulls/6/reviews/${id}/dismissals`, { message: 'Mended.' });

  const { numbers, stderr } = await takes(app, 'pr --approved');
  t.deepEqual(numbers, [1, 6]);
  t.deepEqual(stderr.match(/(?<=does not match line 2: ).*/g), [
    'only an earlier commit was approved',
    'nobody who may write to the project has approved it',
    'bot asks for changes',
    'bot asks for changes',
  ]);
});

test('each check counts, on whatever page, in its last state', async (t) => {
  const app = await gitea.project(t);
  await app.open(changes(5));
  await app.check(1, 'lint', 'failure');
  for (const number of range(1, 11)) await app.check(1, `test ${number}`, 'success');
  for (const state of ['failure', 'success']) await app.check(2, 'lint', state);
  for (const number of [2, 3]) await app.check(number, 'deploy', 'skipped');
  await app.check(4, 'lint', 'pending');
  const { numbers, stderr } = await takes(app, 'pr --checks-pass');
  t.deepEqual(numbers, [2]);
  t.deepEqual(stderr.match(/(?<=does not match line 2: ).*/g), [
    "the check 'lint' has the state 'failure'",
    'all of its checks were skipped',
    "the check 'lint' has not ended",
    'its commit has no checks',
  ]);
});

test("the comment reproduces the conflict, is edited, and is never a person's", async (t) => {
  const app = await gitea.project(t);
  const { box } = app;
  await app.open([{ files: { file: 'one\n' } }, { files: { file: 'two\n' } }]);
  box.sheet('pu', 'base origin/master', 'pr 1', 'pr 2');
  await app.expect(2, '--fetch --rebuild --on-failure=skip --comment pu');
  const [ours] = await app.comments(2);
  box.git('clone', '-q', app.urlFor('writer'), '../author');
  const commands = /```sh\n([^]*)\n```/.exec(ours)[1];
  t.regex(box.at('author').sh(`(${commands}) || git status --short`), /UU file$/);

  const replies = [`${ours}\n\nMy answer.`, ours, ours.replace('left out', 'wrongly left out')];
  for (const body of replies) await app.api('writer', 'POST', 'issues/2/comments', { body });
  await app.expect(0, '--remove=pr/1 --rebuild --comment pu');
  const [edited, ...theirs] = await app.comments(2);
  t.regex(edited, /is in `pu` now/);
  t.deepEqual(theirs, replies);
});

test('--prune removes a request that has landed in any way, whatever its branch does later', async (t) => {
  const app = await gitea.project(t);
  const ways = ['merge', 'rebase', 'rebase-merge', 'squash'];
  await app.open(changes(5));
  app.box.sheet('pu', 'base origin/master', ...range(1, 5).map((number) => `pr ${number}`));
  for (const [index, how] of ways.entries()) await app.land(index + 1, how);
  await app.api('writer', 'PATCH', 'pulls/5', { state: 'closed' });
  app.box.topic('t4', { unreviewed: 'after the squash\n' });
  app.box.git('push', '-q', 'origin', 't4', ':t2');
  const { stderr } = await app.expect(0, '--fetch --prune pu');
  t.regex(stderr, /'pr\/5' was closed without landing/);
  t.is(app.box.expect(0, '--cat', 'pu').stdout, 'base origin/master\npr 5');
});

test('a refused push names the protection, or the rights that the login lacks', async (t) => {
  const app = await gitea.project(t);
  await app.open(changes(2));
  app.box.sheet('pu', 'base origin/master', 'pr 1');
  await app.expect(0, '--fetch --rebuild --push pu');
  const rule = { rule_name: 'pu', enable_push: true };
  await eventually('protect', () => app.api('owner', 'POST', 'branch_protections', rule));
  app.box.sheet('pu', 'base origin/master', 'pr 2');
  t.regex((await app.expect(128, '--fetch --rebuild --push pu')).stderr, /hint: .*is protected/);
  t.regex((await app.expect(1, '--propose pu')).stderr, /does not have your last build/);
  app.box.git('remote', 'set-url', 'origin', app.urlFor('stranger'));
  t.regex((await app.expect(128, '--push pu')).stderr, /hint: this login may not write/);
  t.deepEqual(await app.openOnes(), [1, 2]);
});
