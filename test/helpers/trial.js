// One scenario, set up once and then run again and again with something going wrong.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { resolveAll } from './scenarios.js';

/** Shell text that gives a git call its number, `n`. mkdir is atomic, so calls may overlap. */
export const numbering = `n=$(ls "$HOME/calls" | grep -c '^[0-9]')
  until n=$((n + 1)); mkdir "$HOME/calls/$n" 2>/dev/null; do :; done`;

export function sampleOf(points, size) {
  const options = { seed: Number(process.env.SEED ?? 1), numRuns: 1 };
  return fc.sample(fc.subarray(points, { minLength: size, maxLength: size }), options)[0];
}

export class Trial {
  constructor(box, scenario) {
    this.box = box;
    this.scenario = scenario;
    // A resolution says when it was recorded.
    box.env.GIT_AUTHOR_DATE = box.env.GIT_COMMITTER_DATE = '1700000000 +0000';
    scenario.prepare(box);
    box.write({ untracked: 'precious\n' });
    this.save('start');
    this.before = this.branches('%(objectname)');
  }

  finish() {
    const { box, scenario } = this;
    for (let tries = 0; this.hasCheckpoint(); tries++) {
      assert.ok(tries < 6, 'the run ends');
      const { exitCode, stderr } = box.attempt([scenario.onlyAborts ? '--abort' : '--continue']);
      assert.ok(exitCode <= 1, stderr);
      if (box.git('ls-files', '--unmerged') === '') continue;
      assert.ok(!scenario.resolvesOnce, 'the resolution was lost');
      resolveAll(box);
    }
    // Whatever takes the lock next sweeps up after a dead run, even if it then finds nothing to do.
    box.expect(128, '--abort');
  }

  assertTidy(branch) {
    const { box } = this;
    assert.equal(
      box.git('status', '--porcelain', '--branch').replace(/\.\.\..*/, ''),
      `## ${branch}\n?? untracked`,
    );
    assert.equal(box.read('untracked'), 'precious\n');
    assert.ok(
      !existsSync(join(box.dir, '.git/reintegrate')),
      'no lock, scratch or checkpoint is left',
    );
    assert.deepEqual(readdirSync(box.env.TMPDIR), []);
  }

  hasCheckpoint() {
    return existsSync(join(this.box.dir, '.git/reintegrate/checkpoint.json'));
  }

  branches(field) {
    return this.box.git('for-each-ref', `--format=%(refname) ${field}`, 'refs/heads');
  }

  recorded() {
    return this.box.git(
      'for-each-ref',
      '--format=%(refname) %(tree)',
      'refs/int',
      'refs/reintegrate/resolutions',
      'refs/reintegrate/fixups',
      'refs/reintegrate/stopped',
    );
  }

  /** Copies the clone and its remote. */
  save(copy) {
    this.box
      .at('.')
      .sh(`rm -rf ${copy} && mkdir ${copy} && cp -a repo $(ls -d origin.git) ${copy}`);
  }

  restore(copy) {
    this.box.at('.').sh(`rm -rf repo origin.git && cp -a ${copy}/* .
      git -C repo update-index -q --refresh >/dev/null || :`);
  }
}
