// Makes one git call of a command fail, and checks that the failure was not taken for an answer.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Sandbox } from './sandbox.js';
import { scenarios } from './scenarios.js';
import { numbering, sampleOf, Trial } from './trial.js';
import { wrapGit } from './wrapped-git.js';

const cutter = fileURLToPath(new URL('cut-output.cjs', import.meta.url));
const breaker = `if test -n "$FAIL_CALL"; then
  ${numbering}
  if test "$FAIL_CALL" = "$n" || test "$FAIL_CALL" = count; then
    echo "git $*" >"$HOME/calls/$n/command"
    case $FAIL_HOW in
    128 | 255) echo "fatal: planted failure" >&2; exit "$FAIL_HOW" ;;
    signal) kill -9 $$ ;;
    *) FAIL_CALL= exec '${process.execPath}' '${cutter}' "\${FAIL_HOW#cut }" "$HOME/calls/$n/pieces" "$real" "$@" ;;
    esac
  fi
  FAIL_CALL=
fi`;
const cause = /planted failure|was killed by|ended in the middle of its output/;

/** A seeded sample of the ways in which each scenario's git calls can fail, or all with FAIL=all. */
export function failureTests(test, names) {
  for (const name of names) {
    test.serial(`a git call that fails during ${name} is not taken for an answer`, (t) => {
      const trial = new FailureTrial(Sandbox.create(t), scenarios[name]);
      const points = trial.measure();
      const tried = process.env.FAIL === 'all' ? points : sampleOf(points, 6);
      const wrong = tried.flatMap((point) => trial.faultAt(point) ?? []);
      t.deepEqual(wrong, []);
      t.true(trial.errors > 0, 'some failure reached the product');
      t.log(`${tried.length} of ${points.length} failures, ${trial.errors} ended in an error`);
    });
  }
}

class FailureTrial extends Trial {
  errors = 0;

  /** Runs it undisturbed, to learn its git calls and where it ends. */
  measure() {
    this.start = this.state();
    this.stored = this.contents();
    this.oldTrees = this.trees();
    this.usual = this.run({ FAIL_CALL: 'count', FAIL_HOW: 'cut 0' });
    assert.equal(this.usual.exitCode, this.scenario.exitCode ?? 0, this.usual.stderr);
    const points = readdirSync(join(this.box.home, 'calls')).flatMap((call) => {
      const pieces = Number(this.noteOn(call, 'pieces'));
      const cuts = Array.from({ length: pieces }, (_, index) => `cut ${index + 1}`);
      return ['128', '255', 'signal', ...cuts].map((how) => ({ FAIL_CALL: call, FAIL_HOW: how }));
    });
    this.treesAtExit = this.trees();
    this.finish();
    this.end = [this.trees(), this.recorded()];
    return points;
  }

  /** What is wrong after that failure, if anything is. */
  faultAt(point) {
    this.restore('start');
    const result = this.run(point);
    try {
      this.check(result);
      return undefined;
    } catch (error) {
      const call = this.noteOn(point.FAIL_CALL, 'command').replace(/-c \S+ /g, '');
      const fault = [error.message, `exit ${result.exitCode}: ${result.stderr}`].map((text) =>
        text.slice(0, 600),
      );
      return `${point.FAIL_HOW} at ${point.FAIL_CALL}, ${call}${fault.join('\n')}`;
    }
  }

  check({ exitCode, stdout, stderr }) {
    const { box, scenario, usual } = this;
    assert.doesNotMatch(stderr, /internal error|^ {4}at /m);
    const isUsual = exitCode === usual.exitCode && !(exitCode === 1 && cause.test(stderr));
    if (isUsual) {
      assert.deepEqual(this.trees(), this.treesAtExit);
      if (scenario.onlyReads) assert.equal(stdout, usual.stdout);
    } else if (exitCode === 2 && stderr.includes('left out: its source could not be fetched')) {
      // That is what --on-failure asks for when a source is down.
      assert.match(stderr, cause, 'the warning names the cause');
    } else {
      this.errors++;
      assert.ok([1, 128].includes(exitCode), 'it ends in an error');
      assert.match(stderr, cause, 'the error names the cause');
      if (this.state() === this.start) return;
      const allowed = [...this.oldTrees, ...this.end[0]];
      for (const tree of this.trees()) assert.ok(allowed.includes(tree), `${tree} is wrong`);
    }
    const now = this.contents();
    for (const item of this.stored) assert.ok(now.includes(item), `${item} is lost`);

    // The user tries again.
    const isDone = !isUsual && scenario.isDone?.(box);
    if (!isUsual && !isDone && !this.hasCheckpoint()) box.attempt(scenario.args);
    this.finish();
    assert.deepEqual([this.trees(), this.recorded()], this.end);
    this.assertTidy(scenario.done);
  }

  run(env) {
    const { box } = this;
    box.sh('rm -rf ../calls && mkdir ../calls');
    wrapGit(box, breaker);
    const result = box.attempt(this.scenario.args, { env });
    box.sh('rm ../bin/git');
    return result;
  }

  noteOn(call, name) {
    const path = join(this.box.home, 'calls', call, name);
    return existsSync(path) ? readFileSync(path, 'utf8') : '';
  }

  /** The lines that a script prints in the clone and in its remote. */
  everywhere(script) {
    const loop = `for place in . $(ls -d ../origin.git 2>/dev/null); do
      (cd $place; ${script}) | sed "s,^,$place ,"; done`;
    return this.box.sh(loop).split('\n');
  }

  trees() {
    return this.everywhere("git for-each-ref --format='%(refname) %(tree)' refs/heads");
  }

  /** Each version of a sheet, each record, fixup and resolution. */
  contents() {
    return this.everywhere(`git rev-list --glob=refs/int --glob=refs/reintegrate/builds
      git for-each-ref --format='%(objectname)' refs/reintegrate/fixups
      git ls-tree --name-only refs/reintegrate/resolutions 2>/dev/null || :`);
  }

  state() {
    return this.everywhere(
      `git for-each-ref; cat .git/reintegrate/checkpoint.json 2>/dev/null || :
      git status --porcelain=2 --branch 2>/dev/null || :`,
    ).join();
  }
}
