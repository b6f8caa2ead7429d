import { tmpdir } from 'node:os';
import test from 'ava';
import { runProgram } from '../../src/system/program.ts';

function placeWith(signal = new AbortController().signal) {
  return { cwd: tmpdir(), env: { PATH: process.env.PATH }, signal };
}

test('words and bytes reach the program as they are, and so does its answer', async (t) => {
  const odd = `'"$(exit 3)\`\\\n *`;
  const input = Buffer.alloc(1_000_000, Buffer.of(0, 255));
  const script = 'printf %s "$1"; cat; echo said >&2; exit 7';
  const done = await runProgram(placeWith(), ['sh', '-c', script, 'sh', odd], input);
  t.true(done.stdout.equals(Buffer.concat([Buffer.from(odd), input])));
  t.deepEqual([done.code, done.stderr.toString()], [7, 'said\n']);
});

test('an exit code, a signal and a program that is missing are told apart', async (t) => {
  const run = (...argv) => runProgram(placeWith(), argv);
  t.like(await run('sh', '-c', 'exit 141'), { code: 141, signal: undefined });
  t.like(await run('sh', '-c', 'kill -PIPE $$'), { code: undefined, signal: 'SIGPIPE' });
  t.like(await run('no-such-program'), { code: undefined, startError: 'ENOENT' });
});

test('an abort ends the program', async (t) => {
  const done = await runProgram(placeWith(AbortSignal.timeout(200)), ['sleep', '600']);
  t.like(done, { code: undefined, signal: 'SIGTERM' });
});
