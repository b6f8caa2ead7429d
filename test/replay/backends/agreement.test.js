// Both sides must give the same commits, to the byte, and the same conflicts.
import test from 'ava';
import { randomHistories, writeHistory } from '../../helpers/random-history.js';
import { Sandbox } from '../../helpers/sandbox.js';

const seed = Number(process.env.SEED ?? 1);
const cases = Number(process.env.CASES ?? 5);
const date = '1700000000 +0000';

/** Rebuilds, and at each conflict notes the files and skips the step. */
function build(box) {
  const conflicts = [];
  let explained = '';
  let args = ['--rebuild', '--fresh', '--autocontinue', 'pu'];
  for (;;) {
    const { exitCode, stdout, stderr } = box.attempt([...args, '-v', '--format=json']);
    explained += stderr;
    if (exitCode === 0) return { commit: box.id('pu'), conflicts, explained };
    if (exitCode !== 1) throw new Error(stderr);
    const step = JSON.parse(stdout).steps.at(-1);
    conflicts.push([step.name, step.conflicts]);
    args = ['--skip'];
  }
}

for (const [index, history] of randomHistories(seed, cases).entries()) {
  test.serial(`memory and work tree agree on history ${index} of seed ${seed}`, (t) => {
    const box = Sandbox.create(t);
    Object.assign(box.env, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
    box.sheet('pu', ...writeHistory(box, history));
    const foreseen = box.attempt(['--dry-run', '--format=json', 'pu']);
    const inMemory = build(box);
    // A hook, even one that does nothing, sends every step to the real git commands.
    box.script('.git/hooks/prepare-commit-msg', '');
    const reference = build(box);

    t.notRegex(reference.explained, /in memory/);
    t.is(inMemory.commit, reference.commit);
    t.deepEqual(inMemory.conflicts, reference.conflicts);
    const stops = JSON.parse(foreseen.stdout).steps.filter((step) =>
      ['conflict', 'failed'].includes(step.outcome),
    );
    t.deepEqual(
      stops.map((step) => step.name),
      reference.conflicts.map(([name]) => name),
    );
  });
}
