// A long sheet in which every third topic is a copy of the one before, and so changes no file.
import { join } from 'node:path';
import { History, textOf, times } from '../history.js';
import {
  borrowObjects,
  floorOf,
  mergeWithGit,
  requireBranch,
  storeSheet,
  writeGraph,
} from '../scratch-repository.js';
import { git, treeOf } from '../shell.js';

const [topics, forkSpread] = [400, 300];

export function empty({ meter, scratch, source, base, isGenerated }) {
  const dir = join(scratch, 'empty');
  borrowObjects(dir, source());
  git(dir, ['update-ref', 'refs/heads/master', requireBranch(source(), base)]);
  const names = times(topics, (topic) => `topic-${topic}`);
  makeTopics(dir, names).writeTo(dir);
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
    {
      title: 'fresh',
      dir,
      args,
      target: isGenerated ? undefined : 1.7,
      after: () => results.add(resultOf('pu')),
    },
  ]);
  meter.check(
    'plain git gives the same tree, with as many merges',
    results.size === 1 && results.has(resultOf(plain.tip)),
  );
}

/** Each forks from a recent commit of master, and has three commits that add a file to one of its folders. */
function makeTopics(dir, names) {
  const listed = (...args) => git(dir, args).split('\n');
  const forks = listed('rev-list', '--first-parent', `--max-count=${forkSpread}`, 'master');
  const folders = listed('ls-tree', '-d', '--name-only', forks.at(-1));
  const history = new History(Number(git(dir, ['log', '-1', '--format=%ct', 'master'])));
  for (const [topic, name] of names.entries()) {
    const original = topic % 3 === 2 ? topic - 1 : topic;
    for (let file = original * 3; file < original * 3 + 3; file++) {
      const path = `${folders[original % folders.length]}/added-${file}`;
      history.commit(`refs/heads/${name}`, [[path, textOf(file, 'added')]], {
        from: file % 3 === 0 && forks[(topic * 379) % forks.length],
      });
    }
  }
  return history;
}
