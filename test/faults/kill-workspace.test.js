// A workspace is killed at a git call or a write. Its lock must be the old one or the new, and whole.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { killPoints, runKilling } from '../helpers/kill.js';
import { Sandbox } from '../helpers/sandbox.js';
import { sampleOf } from '../helpers/trial.js';

const build = ['--workspace=w', '--fetch', '--rebuild'];
const resolve = (box, text) => box.at('ws/app').stage({ file: text, glue: text });

/** 'app' is locked with one resolution. Each scenario gives the folder to run in, and the command. */
const scenarios = {
  'a build that makes a folder and drops a resolution'(box) {
    box.write({
      w: 'repository app x\nbase master --from=../repo\npr 2\nrepository new x\nbase master --from=../repo\npr 1\n',
    });
    return [box, build];
  },
  'a --continue that replaces a resolution'(box) {
    box.at('ws/app').expect(0, '--forget=repo/pr/2');
    box.expect(1, ...build);
    resolve(box, 'better\n');
    return [box.at('ws/app'), ['--continue']];
  },
};

for (const [name, prepare] of Object.entries(scenarios)) {
  test.serial(`SIGKILL during ${name} leaves the old lock or the new`, async (t) => {
    const box = lockedWorkspace(t);
    const [home, old, oldFile] = [box.at('.'), box.read('w.lock'), box.read('w')];
    const [where, args] = prepare(box);
    home.sh('cp -a ws start');
    await runKilling(where, args, {});
    const [points, wanted] = [killPoints(box), box.read('w.lock')];
    t.not(wanted, old);

    const survive = async (point) => {
      home.sh('rm -rf ws check && cp -a start ws && git -C ws/app status >/dev/null');
      if ((await runKilling(where, args, point)).signal !== 'SIGKILL') return 0;
      const lock = box.read('w.lock');
      assert.ok([old, wanted].includes(lock));
      home.sh('mkdir check && cp -R ws/w* check');
      if (lock === old) box.at('check').write({ w: oldFile });
      box.at('check').expect(0, ...build, '--locked');

      const isStopped = existsSync(join(box.dir, 'app/.git/reintegrate/checkpoint.json'));
      if (isStopped && where !== box) where.expect(0, '--continue');
      box.expect(0, ...build);
      assert.equal(box.read('w.lock'), wanted);
      return 1;
    };
    let killed = 0;
    for (const point of process.env.KILL === 'all' ? points : sampleOf(points, 2)) {
      await t.notThrowsAsync(async () => (killed += await survive(point)), JSON.stringify(point));
    }
    t.true(killed > 0);
    t.log(`${killed} kills, of ${points.length} points`);
  });
}

function lockedWorkspace(t) {
  const up = Sandbox.create(t);
  for (const number of [1, 2]) {
    up.topic(`t${number}`, { file: `${number}\n` });
    up.git('update-ref', `refs/pull/${number}/head`, `t${number}`);
  }
  const box = up.at('ws');
  box.write({ w: 'repository app x\nbase master --from=../repo\npr 1\npr 2\n' });
  box.expect(1, ...build);
  resolve(box, 'resolved\n');
  box.at('ws/app').expect(0, '--continue');
  return box;
}
