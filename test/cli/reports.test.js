// Each report of one story, whole. The clock and the identity are pinned, so the ids are too.
// `npx ava -u test/cli/reports.test.js` takes a change in; read it in snapshots/ before you commit.
import { join } from 'node:path';
import test from 'ava';
import { project, Sandbox } from '../helpers/sandbox.js';

function setDay(box, day) {
  const date = `${1_700_000_000 + day * 86_400} +0000`;
  Object.assign(box.env, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
}

test('every report, in every format', (t) => {
  const box = Sandbox.create(t);
  const show = (code, ...args) => {
    const { stdout, stderr } = box.expect(code, ...args);
    // A record's id covers a random name for its run.
    t.snapshot(
      `${stdout}\n--- stderr\n${stderr}`.replace(/"id": "[0-9a-f]{40}"/g, '"id": "<record>"'),
      args.join(' '),
    );
  };
  box.env.NODE_OPTIONS = `--require="${join(project, 'test/helpers/clock.cjs')}"`;
  setDay(box, 0);
  box.git('commit', '-q', '--amend', '--reset-author', '--no-edit');
  box.topic('a', { file: 'from a\n' });
  for (const name of ['held', 'landed', 'moved', 'gone', 'picked', 'fix', 'extra']) box.topic(name);
  const merges = [
    'merge a',
    '  A note.',
    'fixup fix',
    'merge held',
    'merge landed',
    'merge moved',
    'merge gone',
  ];
  box.sheet('pu', 'base master', ...merges, 'pick picked', 'commit', '  marker', '. merge parked');
  box.sheet('top', 'base pu', 'merge extra');
  show(0, '--rebuild', '--all');

  setDay(box, 3);
  box.topic('held', { file: 'from held\n' });
  box.topic('moved', { more: 'more\n' });
  box.git('merge', '-q', '--no-ff', '--no-edit', 'landed');
  box.git('branch', '-D', 'gone');
  show(2, '--dry-run', '--on-failure=skip', 'pu');
  show(2, '--rebuild', '--on-failure=hold', 'pu');
  show(2, '--rebuild', '--on-failure=hold', '--format=markdown');
  show(2, '--rebuild', '--on-failure=hold', '--format=json');

  setDay(box, 9);
  box.topic('moved', { most: 'most\n' });
  for (const format of ['text', 'markdown', 'json']) {
    show(1, '--status', '--exit-code', `--format=${format}`);
    show(0, '--diff', `--format=${format}`);
  }
  for (const format of ['text', 'json']) show(0, '--log', `--format=${format}`);
  for (const format of ['text', 'dot', 'mermaid']) show(0, '--graph', `--format=${format}`);
  show(1, '--status', '--all', '--exit-code');
  show(128, '--rebuild');
  show(1, '--remove=gone', '--rebuild');
  show(0, '--status');
  show(0, '--skip');
});
