// The 150 pull requests with the newest commits, whatever state they are in.
import { join } from 'node:path';
import { emptyCache } from '../meter.js';
import {
  borrowObjects,
  floorOf,
  mergeWithGit,
  requireBranch,
  storeSheet,
  writeGraph,
} from '../scratch-repository.js';
import { git, ours, run, treeOf } from '../shell.js';

export function requests({ meter, scratch, source, base, isGenerated }) {
  const dir = join(scratch, 'requests');
  const listed = git(source(), [
    'for-each-ref',
    '--sort=committerdate',
    '--format=%(refname) %(objectname)',
    'refs/pull/*/head',
  ]);
  if (listed === '') {
    console.log('\nThe requests are skipped, since the clone has no refs/pull/*/head.');
    return;
  }
  const newest = listed
    .split('\n')
    .slice(-150)
    .map((line) => line.split(' '));
  const start = requireBranch(source(), base);
  borrowObjects(dir, source());
  git(dir, ['update-ref', '--stdin'], {
    input: [['refs/heads/master', start], ...newest]
      .map((pair) => `create ${pair.join(' ')}\n`)
      .join(''),
  });
  writeGraph(dir);
  storeSheet(dir, 'pu', ['base master', ...newest.map(([ref]) => `merge ${ref}`)]);

  const rebuild = ['--rebuild', '--no-checkout', '--on-failure=skip', 'pu'];
  const trees = new Set();
  const row = (title, args, target, before) => ({
    title,
    dir,
    args,
    exitCode: args.includes('--rebuild') ? 2 : 0,
    target: isGenerated ? undefined : target,
    before,
    after: () => trees.add(treeOf(dir, 'pu')),
  });
  const { steps } = JSON.parse(
    run(dir, ours, [...rebuild, '--format=json'], { expect: [2] }).stdout,
  );
  const conflicts = steps.filter((step) => step.conflicts.length > 0).length;
  meter.table(`${newest.length} requests, ${conflicts} with conflicts`, [
    floorOf(
      dir,
      newest.map(([, id]) => `${start} ${id}`),
    ),
    row('--on-failure=skip, fresh, with an empty cache', [...rebuild, '--fresh'], 3, () =>
      emptyCache(dir),
    ),
    row('nothing new', rebuild, 0.3),
    row('first --status, with an empty cache', ['--status', 'pu'], 1.5, () => emptyCache(dir)),
    row('--status again', ['--status', 'pu']),
    { ...row('--status as JSON', ['--status', '--format=json', 'pu']), memory: 200 },
    row('--conflicts, with an empty cache', ['--conflicts', 'pu'], 8, () => emptyCache(dir)),
    row('--conflicts again', ['--conflicts', 'pu'], 0.5),
  ]);

  // Plain git knows nothing of what has landed, or is built on a request that is left out.
  const tried = steps
    .filter(({ name }) => name.startsWith('refs/'))
    .filter((step) => step.outcome === 'merged' || step.conflicts.length > 0);
  const plain = mergeWithGit(
    dir,
    start,
    tried.map(({ name }) => name),
  );
  meter.check(
    'plain git leaves out as many, and gives the same tree',
    plain.pairs.length === tried.length - conflicts &&
      trees.size === 1 &&
      trees.has(treeOf(dir, plain.tip)),
  );
}
