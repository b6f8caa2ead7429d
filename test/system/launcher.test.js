import { tmpdir } from 'node:os';
import test from 'ava';
import { Launcher } from '../../src/system/launcher.ts';

function setUp(t, signal = new AbortController().signal, ground) {
  const launcher = new Launcher(ground);
  t.teardown(() => launcher.close());
  return {
    launcher,
    place: { cwd: tmpdir(), env: { PATH: process.env.PATH, GONE: 'here' }, signal },
  };
}

test('words, variables and bytes reach the program as they are', async (t) => {
  const { launcher, place } = setUp(t);
  await launcher.run(place, ['true']);
  const odd = `'"$(exit 3)\`\\\n *`;
  const env = { ...place.env, ODD: odd, GONE: undefined };
  const script = 'printf "%s|%s|%s|" "$1" "$ODD" "${GONE-unset}"; cat; echo said >&2; exit 7';
  const { code, stdout, stderr } = await launcher.run(
    { ...place, env },
    ['sh', '-c', script, 'sh', odd],
    Buffer.of(0, 255),
  );
  t.deepEqual(stdout, Buffer.concat([Buffer.from(`${odd}|${odd}|unset|`), Buffer.of(0, 255)]));
  t.deepEqual([code, stderr.toString()], [7, 'said\n']);
});

test('a channel passes more than a pipe holds, and leaves nothing for the next', async (t) => {
  const { launcher, place } = setUp(t);
  await launcher.run(place, ['true']);
  const sent = Buffer.alloc(1_000_000, 'abc');
  for (let round = 0; round < 30; round++) {
    const chunks = [];
    const channel = launcher.open(place, round % 2 ? ['cat'] : ['true'], (chunk) =>
      chunks.push(chunk),
    );
    channel.write(sent);
    channel.end();
    t.is((await channel.exit).code, 0);
    t.true(Buffer.concat(chunks).equals(round % 2 ? sent : Buffer.alloc(0)));
  }
});

test('closing ends a program that still waits for requests', async (t) => {
  const { launcher, place } = setUp(t);
  await launcher.run(place, ['true']);
  const { exit } = launcher.open(place, ['cat'], t.fail);
  await launcher.close();
  t.is((await exit).code, 0);
});

for (const ground of ['background', 'foreground']) {
  test(`an abort ends a program in the ${ground}`, async (t) => {
    const controller = new AbortController();
    const { launcher, place } = setUp(t, controller.signal, ground);
    controller.abort();
    t.like(await launcher.run(place, ['sleep', '600']), { code: undefined, signal: 'SIGTERM' });
  });
}

test('in the foreground a program hears Ctrl-C, and is given its whole environment', async (t) => {
  const { launcher, place } = setUp(t, undefined, 'foreground');
  t.like(await launcher.run(place, ['sh', '-c', 'kill -INT $$']), { signal: 'SIGINT' });
  t.is((await launcher.run(place, ['true'])).code, 0);
  t.is(await launcher.run({ ...place, env: { ...place.env, 'a.b': '1' } }, ['true']), undefined);
});

test('with no shell to be had, the caller is left to start the program', async (t) => {
  const { launcher, place } = setUp(t);
  const nowhere = { ...place, env: { PATH: '/no/such/folder' } };
  t.is(await launcher.run(nowhere, ['true']), undefined);
  t.is(launcher.open(nowhere, ['cat'], t.fail), undefined);
});
