// The same work at two sizes. Ten times as much may take twelve times as long.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { History, textOf, times } from '../history.js';
import { emptyCache } from '../meter.js';
import { createRepository, mergeWithGit, storeSheet } from '../scratch-repository.js';
import { env, git, ours, run, treeOf } from '../shell.js';

export async function growth(setting) {
  sheets(setting);
  conflictedFiles(setting);
  await lockFile(setting);
}

function pairOf(sizes, rowAt) {
  const [small, large] = sizes.map(rowAt);
  return [Object.assign(small, { over: small }), { ...large, over: small, target: 12 }];
}

function sheets({ meter, scratch }) {
  const [sizes, topics] = [[10, 100], 40];
  const dirs = sizes.map((size) => {
    const dir = createRepository(join(scratch, `sheets-${size}`));
    const history = new History();
    const from = history.commit('refs/heads/master', [['base', 'base\n']]);
    times(topics, (topic) =>
      history.commit(`refs/heads/t${topic}`, [[`f${topic}`, 'x']], { from }),
    );
    history.commit('refs/heads/master', [['base', 'more\n']]);
    history.writeTo(dir);
    for (let sheet = 0; sheet < size; sheet++) {
      const merges = times(5, (line) => `merge t${(sheet + line * 7) % topics}`);
      storeSheet(dir, `client-${sheet}`, ['base master', ...merges]);
    }
    run(dir, ours, ['--rebuild', '--all', '--no-checkout']);
    return dir;
  });
  const isWhole = [];
  const rowsOf = (title, flags) =>
    pairOf(sizes, (size, index) => ({
      title: `${title}, ${size} sheets`,
      dir: dirs[index],
      args: ['--status', '--all', ...flags],
      before: () => emptyCache(dirs[index]),
      after: ({ stdout }) => isWhole.push(new Set(stdout.match(/client-\d+/g)).size === size),
    }));
  meter.table(`sheets with 5 of ${topics} topics each, with an empty cache`, [
    ...rowsOf('--status --all', ['--exit-code']),
    ...rowsOf('the page', ['--format=html']),
  ]);
  meter.check('every branch is reported', isWhole.every(Boolean));
}

function conflictedFiles({ meter, scratch }) {
  const isRight = [];
  const rows = pairOf([100, 1000], (size) => {
    const dir = join(scratch, `files-${size}`);
    const filesWith = (line) =>
      times(size, (file) => [`file-${file}`, textOf(file, `${line} ${file}`, 5)]);
    return {
      title: `--continue, ${size} files`,
      dir,
      args: ['--continue'],
      before() {
        const history = new History();
        const from = history.commit('refs/heads/master', filesWith('start'));
        for (const name of ['one', 'other', 'both']) {
          history.commit(`refs/heads/${name}`, filesWith(name), { from });
        }
        history.writeTo(createRepository(dir));
        git(dir, ['reset', '-q', '--hard']);
        storeSheet(dir, 'pu', ['base master', 'merge one', 'merge other']);
        run(dir, ours, ['--rebuild', 'pu'], { expect: [1] });
        for (const [path, text] of filesWith('both')) writeFileSync(join(dir, path), text);
        git(dir, ['add', '.']);
      },
      after() {
        run(dir, ours, ['--rebuild', '--autocontinue', '--fresh']);
        isRight.push(treeOf(dir, 'pu') === treeOf(dir, 'both'));
      },
    };
  });
  meter.table('a stop at which many files conflict', rows);
  meter.check('the next rebuild replays them all', isRight.every(Boolean));
}

async function lockFile({ meter, scratch }) {
  const args = ['--rebuild', '--no-checkout', '--fresh', '--on-failure=skip', 'pu'];
  const isRight = [];
  const rowAt = (size, isConflicting) => {
    const dir = createRepository(join(scratch, `lock-${size}-${isConflicting.name}`));
    const names = times(size, (topic) => `topic-${topic}`);
    lockHistory(names, isConflicting).writeTo(dir);
    storeSheet(dir, 'pu', ['base master', ...names.map((name) => `merge ${name}`)]);
    const wanted = treeOf(dir, mergeWithGit(dir, 'master', names).tip);
    const after = () => isRight.push(treeOf(dir, 'pu') === wanted);
    return { title: `${size} topics`, dir, args, exitCode: 2, after };
  };
  const tenth = (topic) => topic % 10 === 9;
  const half = (topic) => topic % 2 === 1;
  meter.table(
    'topics that all touch a lock file of 0.5 MB, every tenth with a conflict',
    pairOf([10, 100], (size) => rowAt(size, tenth)),
  );
  const { dir, after } = rowAt(200, half);
  meter.count('MB of scratch files, while 100 topics conflict', await peakScratch(dir, args), 20);
  after();
  meter.check('plain git gives the same trees', isRight.every(Boolean));
}

/** Each topic has a line of its own, but one that conflicts takes that of the topic before. */
function lockHistory(names, isConflicting) {
  const history = new History();
  const lockWith = (changed, version) => [
    'deps.lock',
    times(20_000, (line) => `"package-${line}": "${line === changed ? version : '1.0.0'}",\n`).join(
      '',
    ),
  ];
  const from = history.commit('refs/heads/master', [lockWith()]);
  for (const [topic, name] of names.entries()) {
    const line = (isConflicting(topic) ? topic - 1 : topic) * 8;
    history.commit(`refs/heads/${name}`, [lockWith(line, `2.${topic}`)], { from });
  }
  return history;
}

/** The largest size that the command's own folder is seen to have, in MB. */
async function peakScratch(dir, args) {
  const folder = join(dir, '.git/reintegrate');
  const child = spawn(ours, args, { cwd: dir, env, stdio: 'ignore' });
  const ended = once(child, 'exit');
  let peak = 0;
  while (!(await Promise.race([ended, setTimeout(2)]))) {
    try {
      const sizes = readdirSync(folder, { recursive: true }).map(
        (path) => statSync(join(folder, path), { throwIfNoEntry: false })?.size ?? 0,
      );
      peak = Math.max(
        peak,
        sizes.reduce((sum, size) => sum + size, 0),
      );
    } catch (error) {
      if (error.code !== 'ENOENT') throw error;
    }
  }
  return Math.ceil(peak / 1e6);
}
