// A long sheet in which every third topic is a copy of the one before, and so changes no file.
import { join } from 'node:path';
import { History, textOf, times } from '../history.js';
import {
  createRepository,
  floorOf,
  mergeWithGit,
  storeSheet,
  writeGraph,
} from '../scratch-repository.js';
import { git, treeOf } from '../shell.js';

const [files, topics, length, forkSpread] = [4800, 400, 20_000, 3000];

export function empty({ meter, scratch }) {
  const dir = createRepository(join(scratch, 'empty'));
  const names = times(topics, (topic) => `topic-${topic}`);
  makeHistory(names).writeTo(dir);
  writeGraph(dir);
  const plain = mergeWithGit(dir, 'master', names);
  git(dir, ['tag', 'plain', plain.tip]);
  writeGraph(dir);
  storeSheet(dir, 'pu', ['base master', ...names.map((name) => `merge ${name}`)]);

  const results = new Set();
  const resultOf = (rev) =>
    `${treeOf(dir, rev)} ${git(dir, ['rev-list', '--count', '--merges', rev])}`;
  const args = ['--rebuild', '--no-checkout', '--fresh', 'pu'];
  meter.table(`${topics} steps, a third of which change no file`, [
    floorOf(dir, plain.pairs),
    { title: 'fresh', dir, args, target: 1.7, after: () => results.add(resultOf('pu')) },
  ]);
  meter.check(
    'plain git gives the same tree, with as many merges',
    results.size === 1 && results.has(resultOf(plain.tip)),
  );
}

/** master changes the upper half of the files, and the topics the lower. */
function makeHistory(names) {
  const history = new History();
  const change = (file, line) => [`dir-${file % 24}/file-${file}.c`, textOf(file, line)];
  history.commit(
    'refs/heads/master',
    times(files, (file) => change(file, 'start')),
  );
  const master = times(length, (step) =>
    history.commit('refs/heads/master', [
      change(files / 2 + ((step * 7) % (files / 2)), `master ${step}`),
    ]),
  );
  for (const [topic, name] of names.entries()) {
    const original = topic % 3 === 2 ? topic - 1 : topic;
    for (let step = 0; step < 3; step++) {
      history.commit(`refs/heads/${name}`, [change(original * 3 + step, `topic ${original}`)], {
        from: step === 0 && master.at(-1 - ((topic * 379) % forkSpread)),
      });
    }
  }
  return history;
}
