// Kills the product from outside, at a chosen git call or state write, and checks what is left.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execaSync } from 'execa';
import { scenarios } from './scenarios.js';
import { bundle, Sandbox } from './sandbox.js';
import { numbering, sampleOf, Trial } from './trial.js';
import { wrapGit } from './wrapped-git.js';

export const stateWrites = fileURLToPath(new URL('state-writes.cjs', import.meta.url));

const killer = `if test -n "$KILL_AT"; then
  : >"$HOME/calls/running-$$"
  ${numbering}
  if test "$KILL_AT" = "before $n"; then kill -9 "$VICTIM"; else KILL_AT= "$real" "$@"; fi
  code=$?
  test "$KILL_AT" != "after $n" || kill -9 "$VICTIM"
  rm "$HOME/calls/running-$$"
  exit $code
fi`;

/** A seeded sample of each scenario's kill points, or every one with KILL=all. */
export function killTests(test, names) {
  for (const name of names) {
    test.serial(`SIGKILL during ${name} loses nothing`, async (t) => {
      const trial = new KillTrial(Sandbox.create(t), scenarios[name]);
      const points = await trial.measure();
      let killed = 0;
      for (const point of process.env.KILL === 'all' ? points : sampleOf(points, 2)) {
        await t.notThrowsAsync(
          async () => (killed += await trial.survive(point)),
          JSON.stringify(point),
        );
      }
      t.true(killed > 0);
      t.log(`${killed} kills, of ${points.length} points`);
    });
  }
}

class KillTrial extends Trial {
  /** Runs it undisturbed, to learn its kill points and where it ends. */
  async measure() {
    await this.run({ KILL_AT: 'never' });
    const points = killPoints(this.box);
    this.finish();
    this.after = this.branches('%(tree)');
    this.records = this.recorded();
    return points;
  }

  /** 1 if it was killed; 0 if this run had fewer calls. */
  async survive(point) {
    const { box, scenario } = this;
    this.restore('start');
    if ((await this.run(point)).signal !== 'SIGKILL') return 0;
    const moved = this.branches('%(objectname)') !== this.before;
    if (moved) {
      assert.equal(
        this.branches('%(tree)'),
        this.after,
        'the branches are at their old tips or their finished ones',
      );
    }
    assert.equal(box.sh('git fsck --no-dangling --no-progress 2>&1'), '');

    if (this.hasCheckpoint() && !scenario.onlyAborts) {
      this.save('killed');
      box.expect(0, '--abort');
      this.assertTidy(moved ? scenario.done : scenario.tidy);
      if (!moved) assert.equal(this.branches('%(objectname)'), this.before);
      this.restore('killed');
    }
    if (!this.hasCheckpoint() && !moved && !scenario.onlyAborts) {
      const { exitCode, stderr } = box.attempt(scenario.args);
      assert.equal(exitCode, scenario.exitCode ?? 0, stderr);
    }
    this.finish();
    assert.equal(this.branches('%(tree)'), this.after);
    assert.equal(this.recorded(), this.records);
    this.assertTidy(scenario.done);
    return 1;
  }

  run(env) {
    return runKilling(this.box, this.scenario.args, env);
  }
}

/** Those of the last run. */
export function killPoints({ home }) {
  const calls = readdirSync(join(home, 'calls')).length;
  const writes = Number(readFileSync(join(home, 'state-writes'), 'utf8'));
  const points = (variable, count) =>
    Array.from({ length: count }, (_, index) =>
      ['before', 'after'].map((when) => ({ [variable]: `${when} ${index + 1}` })),
    ).flat();
  return [...points('KILL_AT', calls), ...points('STATE_WRITE_FAULT', writes)];
}

/** `env` is a kill point, or empty. */
export async function runKilling(box, args, env) {
  box.at('.').sh('rm -rf calls && mkdir calls');
  wrapGit(box, killer);
  const command = [
    '-c',
    'export VICTIM=$$; exec "$@"',
    'sh',
    process.execPath,
    '--require',
    stateWrites,
    bundle,
    ...args,
  ];
  const result = execaSync(
    'sh',
    command,
    box.options({ env: { KILL_AT: 'never', ...env }, reject: false }),
  );
  // Its orphans finish what they were doing.
  for (
    let waited = 0;
    readdirSync(join(box.home, 'calls')).some((name) => name.startsWith('running'));
    waited++
  ) {
    assert.ok(waited < 1000, 'a git process hangs');
    await sleep(20);
  }
  box.at('.').sh('rm bin/git');
  return result;
}
