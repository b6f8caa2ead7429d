// 14 repositories of 3,000 files and 300 commits, each with three requests.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRepository } from '../scratch-repository.js';
import { git, run, treeOf } from '../shell.js';

const names = Array.from({ length: 14 }, (_, index) => `addon-${index + 1}`);
const [files, commits] = [3000, 300];
/** How far below the tip each request has forked. */
const forks = [2, 10, 40];

export function workspace({ meter, scratch }) {
  const [loop, dir] = ['loop', 'workspace'].map((name) => join(scratch, name));
  const urlOf = (name) => `file://${join(scratch, 'sources', name)}`;
  for (const name of names) {
    const source = createRepository(join(scratch, 'sources', name));
    git(source, ['fast-import', '--quiet'], { input: historyOf(name) });
    git(source, ['repack', '-adfq']);
  }
  const refs = ['master', ...forks.map((_, index) => `refs/pull/${index + 1}/head`)];
  const empty = (folder) => () => {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    const entries = names.map(
      (name) =>
        `${name}:\n  remotes: {up: '${urlOf(name)}'}\n  merges: [${refs.map((ref) => `up ${ref}`)}]\n`,
    );
    writeFileSync(join(folder, 'repos.yaml'), entries.join(''));
  };
  const script = names.map(
    (name) => `git init -q ${name}
      git -C ${name} fetch -q ${urlOf(name)} ${refs.map((ref, index) => `${ref}:refs/in/${index}`).join(' ')}
      ${refs.map((_, index) => `git -C ${name} merge -q --no-edit ${index > 0 ? '--no-ff' : ''} refs/in/${index}`).join('\n')}`,
  );
  const args = ['--workspace=repos.yaml', '--fetch', '--rebuild'];
  const removeFolders = () => names.forEach((name) => rmSync(join(dir, name), { recursive: true }));
  meter.table(`${names.length} repositories of ${files} files`, [
    {
      title: 'floor: a loop of git init, fetch and merge',
      before: empty(loop),
      task: () => run(loop, 'sh', ['-ec', script.join('\n')]),
    },
    {
      title: '--workspace --fetch --rebuild, from nothing',
      dir,
      args,
      before: empty(dir),
      target: 1,
    },
    { title: 'nothing new', dir, args, target: 0.5 },
    {
      title: '--locked, from nothing',
      dir,
      args: [...args, '--locked'],
      before: removeFolders,
      target: 1,
    },
  ]);
  meter.check(
    'plain git gives the same trees',
    names.every((name) => treeOf(join(dir, name), 'HEAD') === treeOf(join(loop, name), 'HEAD')),
  );
}

function historyOf(name) {
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const file = (index, version) => {
    const lines = Array.from(
      { length: 40 },
      (_, line) => `${name} ${index} line ${line} = ${(index * 7919 + line * version) % 10007}`,
    );
    return `M 100644 inline module-${index % 60}/file-${index}.py\n${data(`${lines.join('\n')}\n`)}`;
  };
  const commit = (ref, time, parent, changes) =>
    `commit ${ref}\nmark :${time}\ncommitter Bench <bench@example.com> ${1700000000 + time * 3600} +0000\n${data(`change ${time}`)}${parent ? `from :${parent}\n` : ''}${changes.join('')}`;
  const parts = [
    commit(
      'refs/heads/master',
      1,
      0,
      Array.from({ length: files }, (_, index) => file(index, 1)),
    ),
  ];
  for (let time = 2; time <= commits; time++) {
    const changes = [0, 1, 2].map((each) =>
      file(100 + ((time * 31 + each * 977) % (files - 100)), time),
    );
    parts.push(commit('refs/heads/master', time, time - 1, changes));
  }
  for (const [index, below] of forks.entries()) {
    parts.push(
      commit(`refs/pull/${index + 1}/head`, commits + index + 1, commits - below, [file(index, 2)]),
    );
  }
  return parts.join('');
}
