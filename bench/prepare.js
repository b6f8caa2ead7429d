// Sets up a published integration branch anew: a branch per topic, rerere trained on the published
// merges, and a sheet that the Ruby program can read too.
import {
  borrowObjects,
  findCommit,
  requireBranch,
  storeSheet,
  writeGraph,
} from './scratch-repository.js';
import { git, run, treeOf } from './shell.js';

export function prepare(source, dir, { branch, base }) {
  const [tip, start] = [branch, base].map((name) => requireBranch(source, name));
  borrowObjects(dir, source);
  git(dir, ['config', 'rerere.enabled', 'true']);
  git(dir, ['reset', '-q', '--hard', start]);

  const merges = git(dir, [
    'log',
    '--first-parent',
    '--merges',
    '--reverse',
    '--format=%H %P%x00%s',
    `${start}..${tip}`,
  ])
    .split('\n')
    .map((line) => ({ ids: line.split('\0')[0].split(' '), name: /'(\S+)'/.exec(line)?.[1] }));
  const sheet = ['base master'];
  for (const [index, { ids, name }] of merges.entries()) {
    git(dir, ['branch', `topic-${index}`, ids[2]]);
    sheet.push(`merge topic-${index}`);
    const fixup = findCommit(source, `refs/merge-fix/${name}`);
    if (fixup) sheet.push(`fixup ${fixup}`);
  }
  // The floor merges into the published commits, so the commit-graph must have those too.
  git(dir, ['tag', 'published', tip]);
  writeGraph(dir);
  const pairs = merges.map(({ ids }) => `${ids[1]} ${ids[2]}`);
  const answers = git(dir, ['merge-tree', '--stdin', '--no-messages'], {
    input: `${pairs.join('\n')}\n`,
  }).split('\0\0');
  const conflicted = merges.filter((_, index) => answers[index].startsWith('0'));
  for (const { ids } of conflicted) train(dir, ids);
  git(dir, ['switch', '-q', '-c', 'seen', 'master']);
  storeSheet(dir, 'seen', sheet);
  return { dir, pairs, sheet, conflicts: conflicted.length, published: treeOf(dir, tip) };
}

function train(dir, [merge, ours, theirs]) {
  git(dir, ['checkout', '-q', '--detach', ours]);
  run(dir, 'git', ['merge', '--no-commit', theirs], { expect: [1] });
  git(dir, ['checkout', '-q', merge, '--', '.']);
  git(dir, ['rerere']);
  git(dir, ['reset', '-q', '--hard']);
}
