// The lock, as another container or another machine sees it.
import { existsSync, mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { execa, execaSync } from 'execa';
import { bundle, Sandbox } from '../helpers/sandbox.js';

const apart = ['--pid', '--fork', '--mount-proc', '--uts'];
const hasNamespaces = !execaSync('unshare', [...apart, 'true'], { reject: false }).failed;

(hasNamespaces ? test.serial : test.serial.skip)(
  'it holds in another container, and ends there when its holder dies',
  async (t) => {
    const box = Sandbox.create(t);
    box.sheet('pu', 'base master');
    const inContainer = (...args) =>
      execaSync(
        'unshare',
        [...apart, 'sh', '-c', 'hostname other && exec "$@"', 'sh', bundle, ...args],
        box.options({ reject: false }),
      );
    const wait = '--test=: >~/ready; while test -e ~/ready; do sleep 0.1; done';
    const holder = execa(bundle, ['-r', 'pu', wait], box.options({ reject: false }));
    while (!existsSync(join(box.home, 'ready')) && holder.exitCode === null) await sleep(20);
    const state = join(box.dir, '.git/reintegrate');

    t.regex(inContainer('-r', 'pu').stderr, /holds the lock/);
    holder.kill('SIGKILL');
    await holder;
    box.sh('rm ~/ready');
    const left = readdirSync(state);
    t.is(inContainer('--status', 'pu').exitCode, 0);
    t.deepEqual(readdirSync(state), left, 'a read-only action removes nothing');
    t.is(inContainer('-r', 'pu').exitCode, 0);
    t.false(existsSync(state));
  },
);

test.serial("another machine's lock holds for as long as it is touched", (t) => {
  const box = Sandbox.create(t);
  box.sheet('pu', 'base master');
  mkdirSync(join(box.dir, '.git/reintegrate'));
  const lock = join(box.dir, '.git/reintegrate/lock.7.1000.abcdef');
  box.sh(`mkfifo '${lock}'`);
  t.regex(box.expect(128, '-r', 'pu').stderr, /holds the lock \(process 7\)[^]*2 minutes/);
  utimesSync(lock, new Date(), new Date(Date.now() - 121_000));
  box.expect(0, '-r', 'pu');
  t.false(existsSync(lock));
});
