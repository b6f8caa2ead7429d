// A forge that fails never passes for one with fewer requests, and the token stays with it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { Forge, listen, token } from '../helpers/forge.js';

const refuse = (status, headers) => (response) =>
  response.writeHead(status, headers).end(JSON.stringify({ message: `no, ${token}` }));
const faults = [
  [refuse(401), /status 401[^]*check the token/],
  [refuse(403), /status 403[^]*may lack the right/],
  [refuse(404), /status 404[^]*integration.forgeProject/],
  [refuse(429, { 'retry-after': '3600' }), /status 429[^]*rate limit lasts 3600 s/],
  [refuse(502), /status 502/],
  [(response) => response.destroy(), /cannot reach/],
  [
    (response) =>
      response.writeHead(200, { 'content-length': 99 }).write('[', () => response.destroy()),
    /cannot reach/,
  ],
  [(response) => response.end('<html>Sign in</html>'), /other than JSON/],
  [(response) => response.end('[{"number": "seven"}]'), /cannot read the answer/],
];

async function built(t, kind, count = 2) {
  const forge = await Forge.start(t, kind);
  forge.push(
    ...Array.from({ length: count }, (_, index) => ({
      number: index + 1,
      labels: index < 2 ? ['ready'] : [],
    })),
  );
  forge.box.sheet('pu', 'base master', 'pr --label=ready');
  await forge.expect(0, '--fetch --rebuild pu');
  return forge;
}

for (const kind of ['github', 'gitlab']) {
  test(`${kind}: a failure on the second page fails the fetch, and keeps the last answer`, async (t) => {
    const forge = await built(t, kind, 101);
    const tip = forge.box.id('pu');
    forge.set(2, { labels: [] });
    for (const [answer, message] of faults) {
      forge.fault = ({ page }, response) => page === 2 && (answer(response), true);
      t.regex((await forge.expect(128, '--fetch --rebuild pu')).stderr, message);
    }
    t.regex(
      (await forge.expect(2, '--fetch --rebuild --on-failure=skip pu')).stderr,
      /pr\/2.*held back/,
    );
    t.regex((await forge.expect(0, '--rebuild pu')).stderr, /the last fetch of 'pr\/\*' failed/);
    t.is(forge.box.id('pu'), tip);
  });
}

test('a short rate limit and a passing error are waited out, and silence times out', async (t) => {
  const forge = await built(t, 'github');
  const waiting = [refuse(403, { 'retry-after': '1' }), refuse(500)];
  forge.fault = (_, response) => waiting.shift()?.(response);
  forge.set(2, { labels: [] });
  t.regex((await forge.expect(0, '--fetch --rebuild pu')).stderr, /limits its rate/);
  t.deepEqual(forge.builtIn(), [1]);
  forge.box.git('config', 'integration.forgeTimeout', '0.2');
  forge.fault = () => true;
  t.regex((await forge.expect(128, '--fetch pu')).stderr, /no answer within 0.2 s/);
});

test('a forge that has never answered is not taken for an empty one', async (t) => {
  const forge = await Forge.start(t, 'gitlab');
  forge.box.sheet('pu', 'base master', 'pr --label=ready');
  t.regex((await forge.expect(128, '--rebuild pu')).stderr, /has not been fetched/);
  forge.fault = (_, response) => refuse(401)(response);
  t.regex(
    (await forge.expect(2, '--fetch --rebuild --on-failure=hold pu')).stderr,
    /could not be fetched/,
  );
  await forge.expect(1, '--status --exit-code pu');
});

test('the token goes to no host that a redirect, a link or a sheet names', async (t) => {
  const forge = await built(t, 'github');
  t.true(forge.calls.every(({ headers }) => headers.authorization === `Bearer ${token}`));
  const heard = [];
  const elsewhere = await listen(t, (call, response) => {
    heard.push(call.headers);
    response.writeHead(404).end();
  });
  for (const [status, headers] of [
    [302, { location: elsewhere }],
    [200, { link: `<${elsewhere}>; rel="next"` }],
  ]) {
    forge.fault = (_, response) => response.writeHead(status, headers).end('[]');
    t.regex((await forge.expect(128, '--fetch pu')).stderr, /will not follow/);
  }
  t.deepEqual(heard, []);
  forge.fault = () => false;
  forge.box.sheet('pu', 'base master', `pr 1 --from=${elsewhere}/team/app`);
  await forge.expect(128, '--fetch pu');
  t.true(heard.length > 0 && !JSON.stringify(heard).includes(token));
});

test("with no variable, the token comes from git's credentials", async (t) => {
  const forge = await built(t, 'gitlab');
  forge.box.git(
    'config',
    'credential.helper',
    '!f() { echo username=u; echo password=stored; }; f',
  );
  await forge.expect(0, '--fetch pu', { env: { GITLAB_TOKEN: '' } });
  t.is(forge.calls.at(-1).headers.authorization, 'Bearer stored');
});

test('a comment whose answer was lost is not written twice, and the build stands', async (t) => {
  const forge = await built(t, 'github');
  forge.push({ number: 1, file: 'file' }, { number: 2, file: 'file' });
  forge.fault = ({ method }, response) => {
    if (method === 'POST') response.writeHead = () => response.destroy();
  };
  t.regex(
    (await forge.expect(128, '--fetch --rebuild --on-failure=skip --comment pu')).stderr,
    /the build stands/,
  );
  await forge.expect(0, '--comment pu');
  t.is(forge.comments.length, 1);
});

test('a request with a number is built while the forge is down, and keeps its last title', async (t) => {
  const forge = await built(t, 'github');
  const { box } = forge;
  forge.push({ number: 1, content: 'newer' }, { number: 3 });
  const spent = { 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': 2 ** 33 };
  forge.override({ '': () => [403, {}, spent] });
  box.sheet('pu', 'base master', 'pr 1', 'pr 3');
  t.regex(
    (await forge.expect(0, '--fetch --rebuild pu')).stderr,
    /without new titles[^]*rate limit/,
  );
  t.is(box.git('show', 'pu:1.txt', 'pu:3.txt'), 'newer\n3');
  t.like(box.json(0, '--status', 'pu').topics[0].request, { title: 'Change 1' });

  forge.push({ number: 3, content: 'newer' });
  box.sheet('pu', 'base master', 'pr 3', 'pr --label=other');
  await forge.expect(2, '--fetch --rebuild --on-failure=hold pu');
  t.is(box.git('show', 'pu:3.txt'), 'newer');
});

test('what has not changed is only confirmed, and a merged request is not asked for', async (t) => {
  const forge = await built(t, 'github', 100);
  const statuses = async () => {
    forge.calls = [];
    await forge.expect(0, '--fetch --rebuild pu');
    return forge.calls.map(({ status }) => status);
  };
  // The first page stays as it is when a second one comes.
  forge.push({ number: 101 });
  t.deepEqual(await statuses(), [200, 200]);
  t.deepEqual(await statuses(), [304, 304]);
  t.deepEqual(forge.builtIn(), [1, 2, 101]);

  forge.box.sheet('pu', 'base master', 'pr 1', 'pr 2');
  forge.set(1, { state: 'merged' });
  t.deepEqual(await statuses(), [200, 200]);
  t.deepEqual(await statuses(), [304]);
  forge.box.sh('for file in .git/reintegrate-local/forge/*; do echo damaged >$file; done');
  t.deepEqual(await statuses(), [200]);
});

test('an Enterprise Server gets its own token, and a password that it refuses is dropped', async (t) => {
  const forge = await built(t, 'github');
  await forge.expect(0, '--fetch pu', { env: { GH_ENTERPRISE_TOKEN: 'own' } });
  t.is(forge.calls.at(-1).headers.authorization, 'Bearer own');
  forge.box.git('config', 'credential.helper', '!echo username=u; echo password=old; :');
  forge.override({ '': ({ headers }) => headers.authorization && [401] });
  await forge.expect(0, '--fetch pu', { env: { GH_TOKEN: '' } });
});

test("a comment goes to a renamed project, and need not go to another's", async (t) => {
  const forge = await built(t, 'gitlab');
  const { box } = forge;
  const command = '--fetch --rebuild --on-failure=skip --comment pu';
  forge.push({ number: 1, file: 'file' }, { number: 2, file: 'file' });
  box.git('config', 'integration.forgeProject', 'team/old');
  forge.override({
    'team%2Fold': ({ method, path }) =>
      method === 'GET' ? [301, {}, { location: forge.url + path.replace('old', 'app') }] : [405],
  });
  await forge.expect(2, command);
  t.is(forge.comments.length, 1);

  // The forge's repository stands for an upstream, of which this project is a fork.
  const upstream = `${new URL(forge.url).origin}/team/app`;
  forge.bare.git('update-server-info');
  forge.comments = [];
  forge.fault = ({ method, path }, response) => {
    if (method === 'POST') return response.writeHead(403).end('{}');
    if (path.startsWith('merge_requests')) return false;
    const file = join(forge.bare.dir, path.replace('/team/app/', ''));
    return existsSync(file) ? response.end(readFileSync(file)) : response.writeHead(404).end();
  };
  box.sheet('carried', 'base master', `pr 1 --from=${upstream}`, `pr 2 --from=${upstream}`);
  t.regex(
    (await forge.expect(2, command.replace(/pu$/, 'carried'))).stderr,
    /may not comment in 'team\/app'/,
  );
});
