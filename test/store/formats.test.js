// What users stored with an earlier release must open whole. See docs/storage.md.
import { join } from 'node:path';
import test from 'ava';
import { project, Sandbox } from '../helpers/sandbox.js';

/** `version` is the part of the archive's name after `format-`. */
function unpack(t, version) {
  const box = Sandbox.create(t);
  box
    .at('.')
    .sh(
      `rm -rf repo && tar --no-same-owner -xzf '${join(project, `test/fixtures/format-${version}.tar.gz`)}'`,
    );
  return box;
}

test.serial('format 1: the stopped rebuild can be continued', (t) => {
  const box = unpack(t, 1);
  t.like(box.json(0, '--status').stop, { reason: 'conflict', name: 'f' });
  box.stage({ 'c.txt': 'both\n' });
  box.expect(0, '--continue');
  t.is(box.git('show', 'pu:file', 'pu:caller', 'pu:c.txt'), 'resolved\nadapted\nboth');
});

test.serial('format 1: its resolutions can be reviewed, and their lines traced', (t) => {
  const box = unpack(t, 1);
  const { resolutions } = box.json(0, '--resolutions', '--patch', 'pu');
  const resolution = resolutions.find(({ path }) => path === 'file');
  t.like(resolution, { used: true, newLines: 1 });
  t.regex(resolution.patch, /^-<{7}\n[^]*^\+resolved$/m);
  t.like(box.json(0, '--why=file:1', 'pu').origins[0], { kind: 'resolution', topic: 'b' });
});

test.serial('format 1: --learn gives its resolutions their sides', (t) => {
  const box = unpack(t, 1);
  box.expect(0, '--abort');
  const sides = () =>
    box.git('ls-tree', '-r', '--name-only', 'refs/reintegrate/resolutions').match(/\/theirs$/gm);
  t.is(sides(), null);
  box.expect(0, '--learn', 'pu');
  t.not(sides(), null);
  t.regex(box.expect(0, '--resolutions', '-p', '--topic=b', 'pu').stdout, /^->{7} b$/m);
});

test.serial('format 1: sheets, builds, resolutions, fixups, drafts and exports open', (t) => {
  const box = unpack(t, 1);
  box.expect(0, '--abort');
  t.is(
    box.expect(0, '--cat', 'pu').stdout,
    'base master\nmerge a\nmerge b\nfixup refs/reintegrate/fixups/pu/b\nmerge c\nmerge d\nmerge e\nmerge f',
  );
  const { builds } = box.json(0, '--log', 'pu');
  t.deepEqual(
    builds.map(({ kind, undone }) => [kind, undone]),
    [
      ['undo', false],
      ['build', true],
      ['build', false],
      ['build', false],
    ],
  );
  t.like(builds[1].steps.at(-1), { name: 'f', outcome: 'skipped', conflictsWith: ['c'] });

  const { stdout } = box.expect(
    0,
    '--remove=f',
    '--rebuild',
    '--autocontinue',
    '--fresh',
    '--test=true',
    '--export=../export',
    '--linearize=flat',
    'pu',
  );
  t.regex(stdout, /passed before/);
  t.is(box.git('show', 'pu:file', 'pu:caller', 'pu:binary'), 'resolved\nadapted\n\0both');
  box.attempt(['--edit', 'drafted'], { env: { GIT_EDITOR: 'sed -i.bak s/mrege/merge/' } });
  t.is(box.expect(0, '--cat', 'drafted').stdout, 'base master\nmerge a');
});

test.serial(
  'format 1: a family that was stopped at a patch, under a prefix, can be continued',
  (t) => {
    const box = unpack(t, '1-prefix');
    t.like(box.json(0, '--status').stop, {
      branch: 'top',
      instruction: 'patch',
      name: 'one.patch',
    });
    box.stage({ 'c.txt': 'patched\n' });
    box.expect(0, '--continue');
    t.is(
      box.git('show', 'top:file', 'top:glue', 'top:c.txt', 'top:later'),
      'resolved\nglue\npatched\nlater',
    );
    box.expect(0, '--status', '--all', '--exit-code');
  },
);

test.serial('format 1: a build under a prefix is known with the prefix and without it', (t) => {
  const box = unpack(t, '1-prefix');
  box.expect(0, '--abort');
  const built = box.id('pu');
  box.git('update-ref', 'refs/remotes/origin/t/c', 'origin/t/c^');
  box.expect(0, '--status', '--exit-code', 'pu');
  t.is(box.json(0, '--rebuild', 'pu').outcome, 'unchanged');
  for (const name of ['t/a', 't/b', 't/c']) box.git('branch', name, `origin/${name}`);
  box.expect(0, '--status', '--exit-code', '--prefix=', 'pu');
  box.expect(0, '--rebuild', '--fresh', '--prefix=', 'pu');
  t.is(box.id('pu^{tree}'), box.id(`${built}^{tree}`));
});

test.serial('format 1: all that a team has stored opens, here and in a new clone', (t) => {
  const box = unpack(t, '1-team');
  const tree = box.id('pu^{tree}');
  box.expect(0, '--status', '--exit-code', 'pu');
  t.deepEqual(
    box.json(0, '--fixups', 'pu').fixups.map(({ topic, files, used }) => [topic, files, used]),
    [
      ['b', ['glue'], true],
      ['x/one', ['for-one'], true],
    ],
  );
  t.is(box.json(0, '--fetch', '--rebuild', '--all', '--push').outcome, 'unchanged');
  box.expect(0, '--status', '--all', '--exit-code');
  box.expect(0, '--rebuild', '--fresh', 'pu');
  t.is(box.id('pu^{tree}'), tree);
  t.deepEqual(
    [box.id('pu:unreviewed'), box.id('pu:wrong'), box.id('next:x/two.txt')],
    [null, null, null],
  );
  t.is(box.git('show', 'next:file', 'next:glue'), 'resolved\nglue');

  box
    .at('.')
    .sh('git clone -q --no-local origin.git new && git -C new config integration.allowExec true');
  const clone = box.at('new');
  clone.expect(0, '--fetch', '--rebuild', '--fresh', '--autocontinue', '--prefix=origin/', 'pu');
  t.is(clone.id('pu^{tree}'), tree);
});

test.serial('format 1: a skipped topic stays out of a stopped run that gains a fixup line', (t) => {
  const box = unpack(t, '1-team').at('skipped');
  box.stage({ file: 'again\n', extra: 'extra\n' });
  box.expect(1, '--continue');
  t.like(box.json(0, '--status').stop, { name: 'late' });
  box.stage({ 'x/two.txt': 'both\n' });
  const { steps } = box.json(0, '--continue');
  t.like(
    steps.find(({ name }) => name === 'rival'),
    { outcome: 'skipped', reason: 'skipped with --skip' },
  );
  t.is(
    box.git('show', 'qa:file', 'qa:extra', 'qa:x/one.txt', 'qa:lock'),
    'again\nextra\nx/one\nmade',
  );
});

test.serial('format 1: a paused run keeps what --on-failure left out, and why', (t) => {
  const box = unpack(t, '1-team').at('paused');
  const { steps } = box.json(2, '--continue');
  t.like(
    steps.find(({ name }) => name === 'rival'),
    { outcome: 'skipped', reason: 'it conflicts with x/one' },
  );
  t.is(box.git('show', 'qa:file', 'qa:x/one.txt'), 'from a\nx/one');
});
