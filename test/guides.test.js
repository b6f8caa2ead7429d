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

test.serial('a branch is published, and a colleague joins, adds a topic and takes it back', (t) => {
  const box = Sandbox.create(t);
  box.topic('fix-parser');
  box.sheet('pu', 'base master', 'merge fix-parser');
  box.expect(0, '--rebuild', 'pu');
  box.sh('git init -q --bare -b master ../origin.git && git remote add origin ../origin.git');
  const [publish, join, add, undo] = blocksOf('sharing.md', 'sh');
  const published = () => box.at('origin.git').git('ls-tree', '--name-only', 'pu').split('\n');
  box.sh(`${publish}git clone -q ../origin.git ../colleague`);
  const colleague = box.at('colleague');
  colleague.sh(join);
  colleague.topic('new-ui');
  colleague.sh(add);
  t.deepEqual(published(), ['file', 'fix-parser.txt', 'new-ui.txt']);
  box.sh(undo);
  t.deepEqual(published(), ['file', 'fix-parser.txt']);
});

test.serial('the guide to reviewing shows a resolution, and traces its line', (t) => {
  const box = Sandbox.create(t);
  box.topic('slow-links', { 'settings.ini': 'timeout = 30\n' });
  box.topic('timeout-unit', { 'settings.ini': 'timeout = 10s\n' });
  box.sheet('pu', 'base master', 'merge slow-links', 'merge timeout-unit');
  box.expect(1, '--rebuild', 'pu');
  box.stage({ 'settings.ini': 'timeout = 30s\n' });
  box.expect(0, '--continue');
  const [list, trace] = blocksOf('review.md', 'sh');
  const fromHunk = (text) => text.slice(text.indexOf('@@')).trim();
  t.is(fromHunk(box.sh(list)), fromHunk(blocksOf('review.md', 'console')[0]));
  t.regex(box.sh(trace), /resolution \w+ of timeout-unit[^]*the topic slow-links/);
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

test.serial(
  'a topic goes from pu to next to master, another out of next and back, and next starts again',
  (t) => {
    const box = Sandbox.create(t);
    box.topic('parser');
    box.topic('cache');
    const [setUp, graduate, revert, reapply, land, rewind, floor, adopt] = blocksOf(
      'life-cycle.md',
      'sh',
    );
    const filesOf = (branch) => box.git('ls-tree', '--name-only', branch).split('\n');
    t.regex(box.sh(setUp + graduate), /cache .*\n.*in next for less than an hour/);
    box.sh(revert);
    t.deepEqual(filesOf('next'), ['file', 'parser.txt']);
    box.sh(reapply + land);
    t.deepEqual(filesOf('next'), ['cache.txt', 'file', 'parser.txt']);
    t.deepEqual(filesOf('master'), ['file', 'parser.txt']);
    t.is(box.sh('git reintegrate --cat pu'), 'base master\nmerge cache');
    t.is(box.sh('git reintegrate --cat next'), 'merge master\nmerge cache --reapply');

    box.sh(rewind + floor);
    t.is(
      box.git('log', '--format=%s', '--first-parent', 'master..next'),
      "Merge branch 'cache' into next",
    );
    t.deepEqual(filesOf('next'), ['cache.txt', 'file', 'parser.txt']);
    box.sh(`git reintegrate --delete next; ${adopt}`);
    t.is(box.sh('git reintegrate --cat next'), 'merge master\nmerge cache');
    t.regex(
      box.expect(1, '--add=x/*', '--at-least=2', '--rebuild', 'next').stderr,
      /1 of its 1 topic/,
    );
  },
);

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
  box.sheet('pu', 'base master', ...blocksOf('rules.md', 'text'), 'merge a', 'merge b');
  t.regex(
    box.sh(['forecast.md', 'page.md'].flatMap((page) => blocksOf(page, 'sh')).join('')),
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
  t.regex(box.read('cooking.html'), /<h2>What&#39;s cooking/);
});

test.serial('a workspace is built, resolved, locked, reviewed and pushed', (t) => {
  const up = Sandbox.create(t, { folder: 'web.git' });
  up.git('branch', '17.0');
  for (const [number, timeout] of [
    [1, '30'],
    [2, '10s'],
  ]) {
    up.topic(`t${number}`, { 'settings.ini': `timeout = ${timeout}\n` });
    up.git('update-ref', `refs/pull/${number}/head`, `t${number}`);
  }
  up.sh(`cd .. && git clone -q --bare web.git us.git && mkdir deploy again
    git config --global "url.$PWD/.insteadOf" https://example.org/up/
    git config --global "url.$PWD/us.git.insteadOf" https://example.org/us/web.git`);
  const [deploy, again] = [up.at('deploy'), up.at('again')];
  deploy.env.VERSION = again.env.VERSION = '17.0';
  deploy.write({ 'repos.yaml': blocksOf('workspaces.md', 'yaml')[0] });
  const [build, resolve, restore, review, push] = blocksOf('workspaces.md', 'sh');
  t.regex(deploy.sh(`${build.trim()} || echo "exit $?"`), /addons.web +merged +stopped[^]*exit 1$/);
  deploy.sh(resolve);
  again.sh(`cp -r ../deploy/repos.yaml* .; ${restore}`);
  const built = up.at('deploy/addons/web').id('HEAD');
  t.is(up.at('again/addons/web').id('HEAD'), built);
  up.sh('git switch -q 17.0 && git merge -q t1');
  deploy.sh(review);
  t.regex(deploy.read('change.md'), /`base up.web.17.0`: advanced/);
  t.regex(deploy.sh(push), /repos.yaml:7: up.web.pr.1 has landed/);
  t.is(up.at('us.git').id('merged'), built);

  const [several, single] = blocksOf('workspaces.md', 'text');
  again.write({
    'repos.yaml': several,
    'patches/web/one.diff': '--- a/file\n+++ b/file\n@@ -1 +1 @@\n-base\n+patched\n',
  });
  again.sh(build);
  t.is(
    again.read('addons/web/file') + again.read('addons/web/settings.ini'),
    'patched\ntimeout = 30s\n',
  );
  up.topic('fix-parser');
  up.write({ 'repos.yaml': single });
  up.sh(build);
  t.is(up.git('show', 'pu:fix-parser.txt'), 'fix-parser');
});
