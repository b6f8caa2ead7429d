// The same branch on its first day, and after 1,000 builds with 5,000 resolutions stored.
import { join } from 'node:path';
import { open } from '../../dist/index.js';
import { History, textOf, times } from '../history.js';
import { prepare } from '../prepare.js';
import { storeSheet, writeGraph } from '../scratch-repository.js';
import { env, git, ours, run, treeOf } from '../shell.js';

const [builds, resolutions] = [1000, 5000];
const rebuild = ['--rebuild', '--autocontinue', 'seen'];

export async function aged(setting) {
  const [young, old] = ['young', 'old'].map((name) =>
    prepare(setting.source(), join(setting.scratch, name), setting),
  );
  storeResolutions(old.dir);
  await buildNightly(young, 1);
  await buildNightly(old, builds);

  const trees = new Set();
  const cases = {
    fresh: [...rebuild, '--fresh'],
    'nothing new': rebuild,
    '--status': ['--status', 'seen'],
  };
  const rows = Object.entries(cases).flatMap(([title, args]) => {
    const [first, later] = [young, old].map(({ dir }) => ({
      dir,
      args,
      after: () => trees.add(treeOf(dir, 'seen')),
    }));
    return [
      Object.assign(first, { title: `${title}, on the first day`, over: first }),
      Object.assign(later, { title: `${title}, later`, over: first, target: 1.25 }),
    ];
  });
  setting.meter.table(
    `${setting.branch} after ${builds} builds, with ${resolutions} more resolutions`,
    rows,
  );
  setting.meter.check(
    'every run gave the published tree',
    trees.size === 1 && trees.has(young.published),
  );
}

/** Each build has another last topic, which changes no file. */
async function buildNightly({ dir, sheet }, count) {
  const repo = await open(dir, { env });
  storeSheet(dir, 'seen', [...sheet, 'merge nightly']);
  for (let night = 0; night < count; night++) {
    git(dir, [
      'branch',
      '-f',
      'nightly',
      git(dir, ['commit-tree', '-m', `Night ${night}`, '-p', 'master', 'master^{tree}']),
    ]);
    await repo.rebuild('seen', { autocontinue: true });
  }
  await repo.close();
  // As `git gc` would have done by now.
  git(dir, ['repack', '-d', '-l', '-q']);
  writeGraph(dir);
}

/** They are learned from one merge in which that many files conflicted. */
function storeResolutions(dir) {
  const history = new History();
  const filesWith = (line) =>
    times(resolutions, (file) => [
      `dir-${file % 70}/file-${file}`,
      textOf(file, `${line} ${file}`, 5),
    ]);
  const from = history.commit('refs/heads/past-base', filesWith('start'));
  const [one, other] = ['one', 'other'].map((name) =>
    history.commit(`refs/heads/past-${name}`, filesWith(name), { from }),
  );
  const first = history.commit('refs/heads/past', filesWith('one'), { from, merge: one });
  history.commit('refs/heads/past', filesWith('both'), { from: first, merge: other });
  history.writeTo(dir);
  run(dir, ours, ['--generate', '--learn', 'past', 'past-base']);
  const stored = git(dir, ['ls-tree', 'refs/reintegrate/resolutions']).split('\n').length;
  if (stored < resolutions) throw new Error(`only ${stored} resolutions were learned`);
  run(dir, ours, ['--delete', 'past']);
}
