// Any order of stop, continue, skip and abort ends where a straight run would, or where it began.
import test from 'ava';
import fc from 'fast-check';
import { Sandbox } from '../helpers/sandbox.js';

const seed = Number(process.env.SEED ?? 1);
const choice = fc.constantFrom(
  'resolve',
  'resolve',
  'commit',
  'retry',
  'too early',
  'skip',
  'skip',
  'abort',
);
const plays = fc.sample(fc.array(choice, { minLength: 6, maxLength: 6 }), {
  seed,
  numRuns: Number(process.env.CASES ?? 2),
});

// Each of these steps conflicts with 'first' in a file of its own name.
const lines = { one: 'merge one', two: 'pick two', three: 'fixup three', '': 'pause' };

function prepare(t) {
  const box = Sandbox.create(t);
  const files = (text) => ({ one: text, two: text, three: text });
  box.commit(files('base\n'));
  box.topic('first', files('first\n'));
  for (const name of ['one', 'two', 'three']) box.topic(name, { [name]: `${name}\n` });
  box.topic('last');
  box.git('branch', 'pu');
  box.sheet(
    'pu',
    'base master',
    'merge first',
    lines.one,
    lines[''],
    lines.two,
    'merge last',
    lines.three,
  );
  return box;
}

for (const [index, play] of plays.entries()) {
  test.serial(`play ${index}: ${play.join(', ')}`, (t) => {
    const box = prepare(t);
    const skipped = new Set();
    const step = (...args) => JSON.parse(box.attempt([...args, '--format=json']).stdout);
    let { stop } = step('--rebuild', 'pu');
    for (let turn = 0; stop; turn++) {
      const move = play[turn] ?? 'resolve';
      const { name, reason } = stop;
      t.is(box.id('pu'), box.id('master'));
      if (move === 'abort') {
        box.expect(0, '--abort');
        t.is(box.git('status', '--porcelain', '--branch'), '## master');
        t.is(box.id('pu'), box.id('master'));
        skipped.clear();
        ({ stop } = step('--rebuild', 'pu'));
        continue;
      }
      if (
        reason === 'conflict' &&
        move === 'too early' &&
        box.git('ls-files', '--unmerged') !== ''
      ) {
        box.expect(1, '--continue');
        continue;
      }
      if (move === 'skip') skipped.add(name);
      else if (reason === 'conflict' && move === 'retry') box.git('reset', '-q', '--hard');
      else if (reason === 'conflict') box.stage({ [name]: 'resolved\n' });
      if (reason === 'conflict' && move === 'commit') {
        box.git('commit', '-q', '--no-edit', ...(name === 'three' ? ['--amend'] : []));
      }
      ({ stop } = step(move === 'skip' ? '--skip' : '--continue'));
    }
    t.is(box.git('status', '--porcelain', '--branch'), '## pu');
    const history = () => box.git('log', '--first-parent', '--format=%T %s', 'master..pu');
    const played = history();
    for (const name of ['one', 'two', 'three']) {
      t.is(box.read(name), skipped.has(name) ? 'first\n' : 'resolved\n');
    }

    const kept = (name) => (skipped.has(name) ? [] : [lines[name]]);
    box.sheet(
      'pu',
      'base master',
      'merge first',
      ...kept('one'),
      ...kept('two'),
      'merge last',
      ...kept('three'),
    );
    box.expect(0, '--rebuild', '--autocontinue', '--fresh');
    t.is(played, history());
  });
}
