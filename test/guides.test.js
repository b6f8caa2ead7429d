// Runs the commands of the guides, as they are printed.
import test from 'ava';
import { blocksOf } from './helpers/guides.js';
import { Sandbox } from './helpers/sandbox.js';

/** A remote whose 'pu' has a good topic, one that conflicts and one that fails 'make test'. */
function nightlyRemote(t) {
  const box = Sandbox.create(t);
  box.commit({ Makefile: 'test:\n\ttest ! -e broken.txt\n' });
  box.conflictingSheet();
  box.topic('broken');
  box.sh(
    'git init -q --bare -b master ../origin.git && git remote add origin ../origin.git && git push -q origin --all',
  );
  box.expect(0, '--add=broken', '--push', 'pu');
  box.sh('git clone -q ../origin.git ../nightly');
  return {
    job: box.at('nightly'),
    published: () => box.at('origin.git').git('ls-tree', '--name-only', 'pu').split('\n'),
  };
}

test.serial('the cron job fetches, rebuilds, tests and pushes', (t) => {
  const { job, published } = nightlyRemote(t);
  const [setUp, morning] = blocksOf('nightly.md', 'sh');
  job.sh(setUp);
  const command = blocksOf('nightly.md', 'cron')[0].split(' ').slice(5).join(' ').trim();
  t.regex(job.sh(`cd /; ${command} || echo "exit $?"`), /### Left out \(2\)[^]*exit 2$/);
  t.deepEqual(published(), ['Makefile', 'c.txt', 'file']);
  t.regex(job.sh(morning), /left out: it conflicts with origin\/a[^]*fails the test/);
});

test.serial('the CI workflow does the same, and writes its summary', (t) => {
  const { job, published } = nightlyRemote(t);
  job.sh(blocksOf('nightly.md', 'yaml')[0].split('- run: |\n')[1], {
    env: { GITHUB_STEP_SUMMARY: '../summary' },
  });
  t.regex(job.read('../summary'), /^## Build of `pu` on `origin\/master`/);
  t.deepEqual(published(), ['Makefile', 'c.txt', 'file']);
});

test.serial('the release guide prunes, passes the gate and writes the report', (t) => {
  const box = Sandbox.create(t);
  box.topic('landed');
  box.topic('cooking');
  box.sh('git merge -q landed');
  box.sheet('pu', 'base master', 'merge landed', 'merge cooking');
  box.sh(blocksOf('release.md', 'sh')[0]);
  t.regex(box.read('status.md'), /No rebuild is due.\n\n### Up to date \(1\)\n\n- `cooking`/);
});

test.serial('a topic goes from pu to next to master, and another out of next and back', (t) => {
  const box = Sandbox.create(t);
  box.topic('parser');
  box.topic('cache');
  const [setUp, graduate, revert, reapply, land] = blocksOf('life-cycle.md', 'sh');
  const filesOf = (branch) => box.git('ls-tree', '--name-only', branch).split('\n');
  t.regex(box.sh(setUp + graduate), /cache .*\n.*in next for less than an hour/);
  box.sh(revert);
  t.deepEqual(filesOf('next'), ['file', 'parser.txt']);
  box.sh(reapply + land);
  t.deepEqual(filesOf('next'), ['cache.txt', 'file', 'parser.txt']);
  t.deepEqual(filesOf('master'), ['file', 'parser.txt']);
  t.is(box.sh('git reintegrate --cat pu'), 'base master\nmerge cache');
  t.is(box.sh('git reintegrate --cat next'), 'merge master\nmerge cache --reapply');
});

test.serial('the stacked branches are built and drawn as the guide shows', (t) => {
  const box = Sandbox.create(t);
  box.topic('ready');
  box.topic('cooking');
  const output = box.sh(blocksOf('families.md', 'sh')[0]);
  t.true(output.endsWith(blocksOf('families.md', 'text')[0].trimEnd()), output);
  t.is(box.id('seen^'), box.id('jch'));
});

test.serial('a fix flows down the cascade', (t) => {
  const box = Sandbox.create(t);
  for (const name of ['staging', 'dev', 'release']) box.topic(name);
  box.commit({ fix: 'fixed\n' });
  box.sh(blocksOf('families.md', 'sh').slice(1, 3).join(''));
  t.is(box.git('show', 'dev:fix', 'dev:staging.txt', 'release:fix'), 'fixed\nstaging\nfixed');
});

test.serial('each client gets its own topics, and a leak is caught', (t) => {
  const box = Sandbox.create(t);
  for (const name of ['common/one', 'for-a/one', 'for-b/one']) box.topic(name);
  box.sh(blocksOf('families.md', 'sh')[3]);
  t.is(box.git('ls-tree', '--name-only', 'client-a'), 'common\nfile\nfor-a');
  box.topic('for-a/leak', undefined, 'client-b');
  t.regex(box.expect(1, '--rebuild', '--all').stderr, /for-a\/leak[^]*forbidden client-b/);
});

test.serial('the sheet of the patch guide builds, and exports', (t) => {
  const box = Sandbox.create(t);
  box.commit({
    Makefile: '.PHONY: config.lock\nconfig.lock:\n\tcat file >$@\n',
    'config.lock': '',
  });
  box.git('branch', 'upstream');
  box.topic('vendor-fixes');
  box.topic('packaging', {
    'debian/patches/series': 'one\n',
    'debian/patches/one': '--- a/file\n+++ b/file\n@@ -1 +1 @@\n-base\n+patched\n',
  });
  box.sheet('pu', blocksOf('patches.md', 'text')[0]);
  box.sh(blocksOf('patches.md', 'sh').join(''));
  t.is(box.git('show', 'pu-linear:config.lock'), 'patched');
  t.regex(box.read('../patches/series'), /0003-Regenerate-the-lock-file.patch/);
});

test.serial('the recipes settle a changelog, a version file and a real lock file', (t) => {
  const box = Sandbox.create(t);
  Object.assign(box.env, {
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  });
  const manifest = (value) => `${JSON.stringify(value, null, 2)}\n`;
  const lock = () =>
    box.sh(
      'npm install --package-lock-only --ignore-scripts && git add . && git commit -q -m lock',
    );
  box.write({
    'package.json': manifest({ name: 'app', workspaces: ['packages/*'] }),
    'CHANGELOG.md': '# News\n',
    VERSION: '1\n',
  });
  lock();
  for (const name of ['a', 'b']) {
    box.git('switch', '-q', '-c', name, 'master');
    box.write({
      [`packages/${name}/package.json`]: manifest({ name, version: '1.0.0' }),
      'CHANGELOG.md': `# News\n- ${name}\n`,
      VERSION: `2-${name}\n`,
    });
    lock();
  }
  box.git('config', 'integration.allowExec', 'true');
  box.sheet('pu', 'base master', ...blocksOf('foresight.md', 'text'), 'merge a', 'merge b');
  t.regex(
    box.sh(blocksOf('foresight.md', 'sh').join('')),
    /a and b {2}\(settled by a rule\)\n.*CHANGELOG.md\n.*VERSION\n.*package-lock.json/,
  );
  t.is(box.read('CHANGELOG.md') + box.read('VERSION'), '# News\n- a\n- b\n2-a\n');
  t.deepEqual(Object.keys(JSON.parse(box.read('package-lock.json')).packages), [
    '',
    'node_modules/a',
    'node_modules/b',
    'packages/a',
    'packages/b',
  ]);
  t.regex(box.read('pu.html'), /<title>pu is fit to release/);
});
