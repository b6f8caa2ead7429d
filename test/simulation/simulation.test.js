import { readFileSync } from 'node:fs';

import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { project } from '../helpers/sandbox.js';
import { kinds } from './commands.js';
import { faults } from './faults.js';
import { sourceWith } from './plant.js';

test('1,000 simulated commands, of every kind, break none of the seven points', async (t) => {
  t.timeout(20 * 60_000);
  // The seeds depend on the number of jobs, so that is fixed.
  const runs = [
    ['--commands=1000', '--jobs=2', `--seed=${process.env.SEED ?? 1}`],
    // Few sequences get to go on from a pause. This one does early.
    ['--commands=45', '--jobs=1', '--seed=106'],
  ];
  const counts = new Map();
  for (const args of runs) {
    const { stdout, exitCode } = await execa(
      'node',
      [join(project, 'test/simulation/run.js'), ...args],
      { reject: false },
    );
    t.is(exitCode, 0, stdout);
    for (const [, times, what] of stdout.matchAll(/^ +(\d+) (.+)$/gm)) {
      counts.set(what, (counts.get(what) ?? 0) + Number(times));
    }
  }
  t.deepEqual(
    Object.keys(kinds).filter((kind) => !counts.has(kind)),
    [],
    'every kind of command ran',
  );
  const total = Object.keys(kinds).reduce((sum, kind) => sum + counts.get(kind), 0);
  t.true(total >= 1000);
  t.log(`${total} commands`);
});

test('each fault that can be put back still fits the source', (t) => {
  for (const fault of Object.values(faults)) {
    const { path, contents } = sourceWith(fault);
    t.not(contents, readFileSync(path, 'utf8'));
  }
});
