// A published integration branch, plain and with hooks.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { emptyCache } from '../meter.js';
import { findOriginal } from '../original.js';
import { prepare } from '../prepare.js';
import { floorOf } from '../scratch-repository.js';
import { git, ours, run, treeOf } from '../shell.js';

export function seen(setting) {
  const { meter, scratch, isGenerated } = setting;
  const { dir, pairs, conflicts, published } = prepare(
    setting.source(),
    join(scratch, 'seen'),
    setting,
  );
  const original = findOriginal(setting);
  const rebuild = ['--rebuild', '--autocontinue'];
  const fresh = [...rebuild, '--fresh'];
  const trees = new Set();
  const hook = commitMsgHook(dir);
  const row = (title, args, target, { before, after } = {}) => ({
    title,
    dir,
    args,
    target: isGenerated ? undefined : target,
    before,
    after() {
      trees.add(treeOf(dir, 'seen'));
      after?.();
    },
  });
  const ofRuby = (title, args) => ({ ...row(title), task: () => run(dir, original, args) });
  const build = () => run(dir, ours, rebuild);
  const hasLfs = run(dir, 'git', ['lfs', 'version'], { expect: 'any' }).status === 0;
  const lfs = {
    before: () => git(dir, ['lfs', 'install', '--local']),
    after: () => git(dir, ['lfs', 'uninstall', '--local']),
  };

  build();
  meter.table(`${setting.branch}: ${pairs.length} merges, ${conflicts} with conflicts`, [
    floorOf(dir, pairs),
    row('fresh', fresh, 1.5, { before: build }),
    row('fresh, with an empty cache', fresh, undefined, { before: () => emptyCache(dir) }),
    row('nothing new', rebuild, 0.3),
    row('first --status, with an empty cache', ['--status'], 1.5, {
      before: () => emptyCache(dir),
    }),
    row('--status again', ['--status'], 0.4),
    row('--conflicts, with an empty cache', ['--conflicts'], 6, { before: () => emptyCache(dir) }),
    row('--conflicts again', ['--conflicts'], 0.5),
    ...(hasLfs ? [row('fresh, with the hooks of git lfs install', fresh, 2, lfs)] : []),
    row('fresh, with a commit-msg hook', fresh, 7, hook),
    ...(original ? [ofRuby('Ruby: rebuild', rebuild), ofRuby('Ruby: --status', ['--status'])] : []),
  ]);
  if (!hasLfs) console.log('  Git LFS is skipped, since it is not installed.');
  meter.check('every run gave the published tree', trees.size === 1 && trees.has(published));
  meter.check(
    'the hook ran for every commit',
    hook.counts.every((count) => count >= pairs.length),
  );
}

function commitMsgHook(dir) {
  const [path, tally] = ['hooks/commit-msg', 'tally'].map((name) => join(dir, '.git', name));
  const counts = [];
  return {
    counts,
    before() {
      writeFileSync(tally, '');
      writeFileSync(path, '#!/bin/sh\necho >>.git/tally\n', { mode: 0o755 });
    },
    after() {
      counts.push(readFileSync(tally).length);
      rmSync(path);
    },
  };
}
