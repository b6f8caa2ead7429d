// The repositories that the workloads run in. A source is only read.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { git, ours, run } from './shell.js';

export function createRepository(dir) {
  rmSync(dir, { recursive: true, force: true });
  git('.', ['init', '-q', '-b', 'master', dir]);
  // A `git gc` in the background would take a core from whatever is timed next.
  git(dir, ['config', 'gc.auto', '0']);
  return dir;
}

export function borrowObjects(dir, source) {
  const objects = git(source, ['rev-parse', '--path-format=absolute', '--git-path', 'objects']);
  writeFileSync(join(createRepository(dir), '.git/objects/info/alternates'), `${objects}\n`);
}

/** Empty if the source has no such commit. */
export function findCommit(source, rev) {
  return git(source, ['rev-parse', '-q', '--verify', `${rev}^{commit}`], { expect: 'any' });
}

export function requireBranch(source, name) {
  const commit = findCommit(source, name) || findCommit(source, `origin/${name}`);
  if (!commit) throw new Error(`${source} has no '${name}'; see --branch and --base`);
  return commit;
}

export function writeGraph(dir) {
  git(dir, ['commit-graph', 'write', '--reachable']);
}

export function storeSheet(dir, name, lines) {
  run(dir, ours, ['--file=-', name], { input: `${lines.join('\n')}\n` });
}

/** The row that the others are divided by. Each pair is `<ours> <theirs>`. */
export function floorOf(dir, pairs) {
  const input = `${pairs.join('\n')}\n`;
  return {
    title: 'floor: git merge-tree --stdin',
    task: () =>
      run(dir, 'git', ['merge-tree', '--stdin', '--allow-unrelated-histories'], { input }),
  };
}

/** Merges the topics one by one with plain git, passing over those that it cannot merge. */
export function mergeWithGit(dir, base, topics) {
  const pairs = [];
  let tip = base;
  for (const topic of topics) {
    const merged = run(dir, 'git', ['merge-tree', '--write-tree', '--no-messages', tip, topic], {
      expect: 'any',
    });
    if (merged.status !== 0) continue;
    pairs.push(`${tip} ${topic}`);
    tip = git(dir, ['commit-tree', '-m', 'merge', '-p', tip, '-p', topic, merged.stdout.trim()]);
  }
  return { tip, pairs };
}
