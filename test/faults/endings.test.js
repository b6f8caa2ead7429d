// Signals, kills and a damaged installation.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { project, Sandbox } from '../helpers/sandbox.js';

function withTopic(t) {
  const box = Sandbox.create(t);
  box.topic('a', { file: 'from a\n', added: 'added\n' });
  box.sheet('pu', 'base master', 'merge a');
  return box;
}

/** Starts it in a process group of its own, as a terminal or a CI runner does. */
function startJob({ dir, env }, ...args) {
  return spawn('git', ['reintegrate', ...args], {
    cwd: dir,
    env,
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
}

async function until(holds) {
  while (!holds()) await sleep(20);
}

async function signalDuringTest(box, signal) {
  const pidFile = join(box.home, 'pid');
  const job = startJob(
    box,
    '--rebuild',
    '--test=echo $$ >~/new && mv ~/new ~/pid && exec sleep 600',
    'pu',
  );
  let said = '';
  job.stderr.on('data', (text) => (said += text));
  await until(() => existsSync(pidFile));
  process.kill(-job.pid, signal);
  await once(job, 'close');
  const stateOfTest = () => box.sh(`ps -o stat= -p ${Number(readFileSync(pidFile))} || :`);
  await until(() => /^\s*(Z|$)/.test(stateOfTest()));
  return said;
}

test.serial('one Ctrl-C ends the run and its test, and leaves nothing behind', async (t) => {
  const box = withTopic(t);
  t.regex(await signalDuringTest(box, 'SIGINT'), /interrupted by SIGINT/);
  t.deepEqual(
    [existsSync(join(box.dir, '.git/reintegrate')), readdirSync(box.env.TMPDIR)],
    [false, []],
  );
});

test.serial('a test does not outlive a job that is killed', async (t) => {
  const box = withTopic(t);
  await signalDuringTest(box, 'SIGKILL');
  t.is(box.id('pu'), null);
});

for (const [action, branch] of [
  ['--abort', 'master'],
  ['--continue', 'pu'],
]) {
  test.serial(`${action} clears a checkout that was killed before HEAD moved`, async (t) => {
    const box = withTopic(t);
    box.script(
      '.git/hooks/reference-transaction',
      'test "$1" = prepared && test -e added && mkdir ~/once 2>/dev/null && kill -9 0; :',
    );
    await once(startJob(box, '--rebuild', 'pu'), 'close');
    t.true(existsSync(join(box.home, 'once')));
    box.sh('rm -f .git/*.lock');
    box.expect(0, action);
    t.is(box.git('status', '--porcelain', '--branch'), `## ${branch}`);
  });
}

test.serial('a damaged code cache is ignored', (t) => {
  const box = Sandbox.create(t);
  const dist = join(box.home, 'dist');
  cpSync(join(project, 'dist'), dist, { recursive: true });
  const caches = readdirSync(dist)
    .filter((name) => name.endsWith('.cache'))
    .map((name) => join(dist, name));
  t.not(caches.length, 0);
  for (const path of caches) writeFileSync(path, readFileSync(path).fill(0, 4096));
  t.regex(box.sh('node ../dist/git-reintegrate.cjs --version'), /^git-reintegrate version/);
});
