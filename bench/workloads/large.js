// A tree and a sheet the size of linux-next's.
import { join } from 'node:path';
import { History, textOf, times } from '../history.js';
import { emptyCache } from '../meter.js';
import {
  createRepository,
  floorOf,
  mergeWithGit,
  storeSheet,
  writeGraph,
} from '../scratch-repository.js';
import { git, treeOf } from '../shell.js';

const [files, topics, commits, length] = [90_000, 380, 25, 500];
const share = Math.floor(files / (topics + 1));

export function large({ meter, scratch }) {
  const dir = createRepository(join(scratch, 'large'));
  const names = times(topics, (topic) => `topic-${topic}`);
  makeHistory(names).writeTo(dir);
  writeGraph(dir);
  const plain = mergeWithGit(dir, 'master', names);
  git(dir, ['tag', 'plain', plain.tip]);
  writeGraph(dir);
  storeSheet(dir, 'next', ['base master', ...names.map((name) => `merge ${name}`)]);

  const rebuild = ['--rebuild', '--no-checkout', 'next'];
  const trees = new Set();
  const common = { dir, after: () => trees.add(treeOf(dir, 'next')) };
  meter.table(`${files} files, and ${topics} topics of ${commits} commits`, [
    floorOf(dir, plain.pairs),
    {
      ...common,
      title: 'fresh, with an empty cache',
      args: [...rebuild, '--fresh'],
      before: () => emptyCache(dir),
    },
    { ...common, title: 'fresh', args: [...rebuild, '--fresh'], target: 1.8 },
    { ...common, title: 'nothing new', args: rebuild },
  ]);
  meter.check(
    'plain git gives the same tree',
    trees.size === 1 && trees.has(treeOf(dir, plain.tip)),
  );
}

/** The base and each topic have files of their own, spread over the folders. */
function makeHistory(names) {
  const history = new History();
  const change = (file, line) => [
    `dir-${file % 30}/sub-${Math.floor(file / 30) % 100}/file-${file}.c`,
    textOf(file, line, 6),
  ];
  const own = (owner, step) => owner * share + ((step * 7) % share);
  history.commit(
    'refs/heads/master',
    times(files, (file) => change(file, 'start')),
  );
  const master = times(length, (step) =>
    history.commit('refs/heads/master', [change(own(topics, step), `master ${step}`)]),
  );
  for (const [topic, name] of names.entries()) {
    const fork = master.at(-1 - ((topic * 379) % length));
    for (let step = 0; step < commits; step++) {
      history.commit(`refs/heads/${name}`, [change(own(topic, step), name)], {
        from: step === 0 && fork,
      });
    }
  }
  return history;
}
