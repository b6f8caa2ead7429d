// A published integration branch where a CI job has it: with no commit-graph, and in partial clones.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { emptyCache } from '../meter.js';
import { prepare } from '../prepare.js';
import { floorOf } from '../scratch-repository.js';
import { git, ours, run, treeOf } from '../shell.js';

const fresh = ['--rebuild', '--autocontinue', '--fresh'];
const mostFetches = { 'blob:none': 20, 'tree:0': 30 };

export function clones(setting) {
  const { meter, scratch, isGenerated } = setting;
  const { dir, pairs, published } = prepare(setting.source(), join(scratch, 'cold'), setting);
  run(dir, ours, fresh);
  // The source may have a graph of its own, which git would borrow with the objects.
  git(dir, ['config', 'core.commitGraph', 'false']);
  const trees = new Set();
  const row = (title, args, target) => ({
    title,
    dir,
    args,
    target: isGenerated ? undefined : target,
    before: () => emptyCache(dir),
    after: () => trees.add(treeOf(dir, 'seen')),
  });
  meter.table(`${setting.branch}, with no cache and no commit-graph`, [
    floorOf(dir, pairs),
    row('fresh', fresh, 2.2),
    row('first --status', ['--status'], 1),
  ]);

  git(dir, ['config', 'uploadpack.allowFilter', 'true']);
  git(dir, ['switch', '-q', 'master']);
  for (const [filter, most] of Object.entries(mostFetches)) {
    const [clone, trace] = [join(scratch, 'partial'), join(scratch, 'trace')];
    for (const path of [clone, trace]) rmSync(path, { recursive: true, force: true });
    git('.', ['clone', '-q', `--filter=${filter}`, pathToFileURL(dir).href, clone]);
    git(clone, ['config', 'integration.prefix', 'origin/']);
    run(clone, ours, ['--fetch', ...fresh, 'seen'], { env: { GIT_TRACE2: trace } });
    // This counts the fetches that git starts by itself too.
    const fetches = readFileSync(trace, 'utf8').match(/cmd_name fetch /g).length;
    meter.count(`fetches of --fetch and fresh, with ${filter}`, fetches, most);
    trees.add(treeOf(clone, 'seen'));
  }
  meter.check('every run gave the published tree', trees.size === 1 && trees.has(published));
}
