// Sets up a scratch repository that borrows the source's objects, with a branch per topic, rerere
// trained on the published merges, and a sheet that both programs can read. The source is only read.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { git, run } from './shell.js';

export function prepare(source, dir, { branch, base }) {
  const find = (rev) =>
    run(source, 'git', ['rev-parse', '-q', '--verify', `${rev}^{commit}`], { reject: false })
      .stdout;
  const [tip, start] = [branch, base].map((name) => find(name) || find(`origin/${name}`));
  if (!tip || !start) {
    throw new Error(`${source} has no '${tip ? base : branch}'; see --branch and --base`);
  }
  git('.', ['init', '-q', '-b', 'master', dir]);
  const objects = git(source, ['rev-parse', '--path-format=absolute', '--git-path', 'objects']);
  writeFileSync(join(dir, '.git/objects/info/alternates'), `${objects}\n`);
  for (const pair of ['rerere.enabled true', 'core.commitGraph false', 'gc.auto 0']) {
    git(dir, ['config', ...pair.split(' ')]);
  }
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
    const fixup = find(`refs/merge-fix/${name}`);
    if (fixup) sheet.push(`fixup ${fixup}`);
  }
  const pairs = merges.map(({ ids }) => `${ids[1]} ${ids[2]}\n`).join('');
  const answers = git(dir, ['merge-tree', '--stdin', '--no-messages'], { input: pairs }).split(
    '\0\0',
  );
  const conflicted = merges.filter((_, index) => answers[index].startsWith('0'));
  for (const { ids } of conflicted) train(dir, ids);
  git(dir, ['switch', '-q', '-c', 'seen', 'master']);
  return {
    dir,
    pairs,
    sheet: `${sheet.join('\n')}\n`,
    merges: merges.length,
    conflicts: conflicted.length,
    published: git(dir, ['rev-parse', `${tip}^{tree}`]),
  };
}

function train(dir, [merge, ours, theirs]) {
  git(dir, ['checkout', '-q', '--detach', ours]);
  run(dir, 'git', ['merge', '--no-commit', theirs], { reject: false });
  git(dir, ['checkout', '-q', merge, '--', '.']);
  git(dir, ['rerere']);
  git(dir, ['reset', '-q', '--hard']);
}
