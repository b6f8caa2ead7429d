// Things that go wrong around a run. Each must get a clear message, with no hang and no loss.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { execa } from 'execa';
import { stateWrites } from '../helpers/kill.js';
import { bundle, Sandbox } from '../helpers/sandbox.js';
import { wrapGit } from '../helpers/wrapped-git.js';

const checkpoint = '.git/reintegrate/checkpoint.json';

function twoTopics(t) {
  const box = Sandbox.create(t);
  box.topic('a');
  box.topic('b');
  box.sheet('pu', 'base master', 'merge a', 'merge b');
  return box;
}

function assertUntouched(t, box) {
  t.is(box.id('pu'), null);
  t.is(box.git('status', '--porcelain', '--branch'), '## master');
  t.false(existsSync(join(box.dir, '.git/reintegrate')));
}

/** Starts the product, and waits until something that it runs has made ~/ready. */
async function startUntilReady(box, ...args) {
  const child = execa(bundle, args, box.options({ reject: false }));
  while (!existsSync(join(box.home, 'ready')) && child.exitCode === null) await sleep(20);
  return { child };
}

function isRunning(box, pid) {
  return /^[^Z]/.test(box.sh(`ps -o stat= -p ${pid} || :`).trim());
}

test.serial(
  'SIGINT ends the test command and its children, even ones that ignore SIGTERM',
  async (t) => {
    const box = twoTopics(t);
    const { child } = await startUntilReady(
      box,
      '-r',
      'pu',
      `--test=trap '' TERM; sleep 100 & echo $! >~/pid; : >~/ready; wait`,
    );
    child.kill('SIGINT');
    t.like(await child, { exitCode: 130, stderr: 'fatal: interrupted by SIGINT' });
    t.false(isRunning(box, box.read('../pid').trim()));
    t.deepEqual(readdirSync(box.env.TMPDIR), []);
    assertUntouched(t, box);
  },
);

test.serial('SIGTERM during a hook leaves a run that can be continued', async (t) => {
  const box = twoTopics(t);
  box.script(
    '.git/hooks/pre-merge-commit',
    'rm "$0"; : >~/ready; while test -e ~/ready; do sleep 0.1; done',
  );
  const { child } = await startUntilReady(box, '-r', 'pu');
  child.kill('SIGTERM');
  const { exitCode, stderr } = await child;
  box.sh('rm ~/ready');
  t.is(exitCode, 143);
  t.regex(stderr, /interrupted by SIGTERM\nhint: .*--continue/);
  box.expect(0, '--continue');
  t.is(box.git('ls-files'), 'a.txt\nb.txt\nfile');
});

test.serial(
  'a second run is refused, and a branch moved meanwhile is not overwritten',
  async (t) => {
    const box = twoTopics(t);
    const { child } = await startUntilReady(
      box,
      '-r',
      'pu',
      '--test=: >~/ready; while test -e ~/ready; do sleep 0.1; done',
    );
    t.regex(box.expect(128, '-r', 'pu').stderr, /holds the lock/);
    box.expect(0, '--status', 'pu');
    box.sh('git branch pu a && rm ~/ready');
    const { exitCode, stderr } = await child;
    t.is(exitCode, 128);
    t.regex(stderr, /moved by someone else/);
    t.is(box.id('pu'), box.id('a'));
    t.is(box.git('status', '--porcelain', '--branch'), '## master');
  },
);

test.serial('of runs that start together, none loses the change of another', async (t) => {
  const box = twoTopics(t);
  const names = ['c', 'd', 'e', 'f'];
  for (const name of names) box.git('branch', name, 'a');
  const results = await Promise.all(
    names.map((name) => execa(bundle, ['--add', name, 'pu'], box.options({ reject: false }))),
  );
  const sheet = box.expect(0, '--cat', 'pu').stdout;
  for (const [index, { exitCode, stderr }] of results.entries()) {
    t.is(sheet.includes(`merge ${names[index]}`), exitCode === 0);
    t.regex(stderr, exitCode === 0 ? /^$/ : /holds the lock/);
  }
  t.true(results.some(({ exitCode }) => exitCode === 0));
});

test.serial(
  'a closed pipe is silent and does not cut a rebuild short; a full disk is reported',
  (t) => {
    const box = twoTopics(t);
    t.is(
      box.sh('exec 3>&1; { git reintegrate --rebuild --status pu 2>&3; echo $? >&3; } | :'),
      '0',
    );
    t.is(box.id('pu^2'), box.id('b'));
    t.regex(
      box.sh('git reintegrate --cat 2>&1 >/dev/full || echo $?'),
      /^fatal: cannot write to stdout \(ENOSPC\)[^]*128$/,
    );
  },
);

test.serial('a state write that fails leaves the old state, or a run that can go on', (t) => {
  const box = Sandbox.create(t);
  box.conflictingSheet();
  const failing = (nth, ...args) =>
    box.attempt(args, {
      env: { NODE_OPTIONS: `--require=${stateWrites}`, STATE_WRITE_FAULT: `fail ${nth}` },
    });
  for (const nth of [1, 2]) {
    const { exitCode, stderr } = failing(nth, '-r', 'pu');
    t.is(exitCode, 128);
    t.regex(stderr, /^fatal: a file operation failed: ENOSPC/);
    assertUntouched(t, box);
  }
  box.expect(1, '-r', 'pu');
  box.stage({ file: 'resolved\n' });
  t.is(failing(1, '--continue').exitCode, 128);
  box.expect(0, '--continue');
  t.is(box.git('show', 'pu:file'), 'resolved');
});

test.serial('a signer that fails changes nothing, and keeps a resolution', (t) => {
  const box = Sandbox.create(t);
  box.conflictingSheet();
  const breakSigner = 'git config commit.gpgSign true && git config gpg.program false';
  box.sh(breakSigner);
  t.regex(box.expect(128, '-r', '--on-failure=skip', 'pu').stderr, /gpg/);
  assertUntouched(t, box);
  box.git('config', 'commit.gpgSign', 'false');
  box.expect(1, '-r', 'pu');
  box.stage({ file: 'resolved\n' });
  box.sh(breakSigner);
  t.regex(box.expect(1, '--continue').stderr, /gpg/);
  box.git('config', 'commit.gpgSign', 'false');
  box.expect(0, '--continue');
  t.is(box.git('show', 'pu:file'), 'resolved');
});

test.serial('a git that dies in the middle of its answer is a failure, never a result', (t) => {
  const box = twoTopics(t);
  // So that git writes the commits too.
  box.git('config', 'core.fsync', 'all');
  for (const command of [
    'merge-tree',
    'cat-file',
    'hash-object',
    'diff-tree',
    'rev-list',
    'status',
  ]) {
    wrapGit(box, `case " $* " in *" ${command} "*) printf '1\\0000123'; kill -9 $$ ;; esac`);
    const { stderr } = box.expect(128, '-r', 'pu');
    box.sh('rm -rf ../bin/git .git/reintegrate-local/cache');
    t.regex(stderr, new RegExp(`^fatal: 'git ${command}' was killed by SIGKILL`));
    assertUntouched(t, box);
  }
});

test.serial('a merge-tree with a large output buffer still answers', (t) => {
  const box = twoTopics(t);
  wrapGit(
    box,
    `case " $* " in *" merge-tree "*) : >~/wrapped; exec stdbuf -o 64K "$real" "$@" ;; esac`,
  );
  box.expect(0, '-r', 'pu');
  t.true(existsSync(join(box.home, 'wrapped')));
  t.is(box.git('ls-files'), 'a.txt\nb.txt\nfile');
});

test.serial('a damaged or newer checkpoint is named and left as it is', (t) => {
  const box = Sandbox.create(t);
  box.conflictingSheet();
  box.expect(1, '-r', 'pu');
  const good = box.read(checkpoint);
  const cases = [
    [good.slice(0, 50), /is damaged[^]*hint: .*checkpoint.json/],
    [good.replace(box.id('b'), '--evil'), /is damaged[^]*builds.0.steps.1.commit/],
    [good.replace('"version":1', '"version":2'), /format version 2[^]*upgrade/],
  ];
  for (const [text, message] of cases) {
    box.write({ [checkpoint]: text });
    for (const action of ['--continue', '--abort']) {
      t.regex(box.expect(128, action).stderr, message);
    }
    t.is(box.read(checkpoint), text);
  }
  box.write({ [checkpoint]: good });
  box.expect(0, '--abort');
  assertUntouched(t, box);
});
