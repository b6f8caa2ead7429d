// usage: npm run bench -- [<clone>] [--branch=seen] [--base=master] [--runs=5] [--original=<path>]
// Times this program beside the Ruby one. Exits 1 if the trees differ or a target is missed.
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { generateRepository } from './generate.js';
import { prepare } from './prepare.js';
import { git, run } from './shell.js';

const ours = fileURLToPath(new URL('../dist/git-reintegrate.cjs', import.meta.url));
const preload = fileURLToPath(new URL('peak-memory.cjs', import.meta.url));
const rebuild = ['--rebuild', '--autocontinue'];
const fresh = [...rebuild, '--fresh'];
const cases = [
  { title: 'rebuild, fresh', args: fresh, theirs: 'rebuild', targets: [0.125, 0.25] },
  { title: 'rebuild, nothing new', args: rebuild, theirs: 'rebuild', targets: [undefined, 0.06] },
  { title: 'status', args: ['--status'], theirs: 'status', targets: [0.1, 0.35] },
];

const text = (value) => ({ type: 'string', default: value });
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { branch: text('seen'), base: text('master'), runs: text('5'), original: text('') },
});
const fromCaller = (path) => resolve(process.env.INIT_CWD ?? '.', path);
const scratch = mkdtempSync(join(tmpdir(), 'reintegrate-bench-'));
try {
  const original = options.original ? fromCaller(options.original) : unpackOriginal();
  console.log(
    `${git('.', ['version'])}, Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`,
  );
  const small = positionals[0] ? undefined : generated(64);
  const repo = small ?? load(fromCaller(positionals[0]), 'given', options);
  if (small) measureScale(small, generated(640));
  for (const graph of [0, 1]) compare(repo, original, graph, !small);
} catch (error) {
  console.error(`fatal: ${error.message}`);
  process.exitCode = 128;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

// Unpacked, not installed, so that it never shadows ours.
function unpackOriginal() {
  const folder = join(scratch, 'original');
  mkdirSync(folder);
  try {
    run(folder, 'ruby', ['--version']);
    run(folder, 'apt-get', ['download', 'git-reintegrate']);
  } catch {
    throw new Error(
      "cannot get the Ruby program: install ruby and run 'apt-get update', or use --original=<path>",
    );
  }
  run(folder, 'dpkg', ['-x', readdirSync(folder)[0], '.']);
  return join(folder, 'usr/bin/git-reintegrate');
}

function generated(topics) {
  const source = join(scratch, `source-${topics}`);
  generateRepository(source, topics);
  return load(source, `generated-${topics}`, { branch: 'seen', base: 'master' });
}

function load(source, name, branches) {
  const repo = prepare(source, join(scratch, name), branches);
  run(repo.dir, ours, ['--file=-'], { input: repo.sheet });
  return repo;
}

/** The targets are set for git.git's 'seen', so they are not applied to the generated repository. */
function compare(repo, original, graph, hasTargets) {
  const { dir } = repo;
  if (graph) {
    git(dir, ['config', 'core.commitGraph', 'true']);
    git(dir, ['commit-graph', 'write', '--reachable']);
  }
  const tree = () => git(dir, ['rev-parse', 'seen^{tree}']);
  // Each round runs everything once, so that a busy spell of the machine hits both programs.
  const tasks = [
    () => run(dir, original, rebuild),
    () => run(dir, original, ['--status']),
    () => git(dir, ['merge-tree', '--stdin'], { input: repo.pairs }),
    ...cases.map(
      ({ args }) =>
        () =>
          run(dir, ours, args),
    ),
  ];
  const trees = new Set();
  const [rebuilt, listed, floor, ...times] = medians(tasks, () => trees.add(tree()));
  const theirs = { rebuild: rebuilt, status: listed };
  console.log(
    `\n${repo.merges} merges, ${repo.conflicts} with conflicts; ${graph ? 'with a' : 'no'} commit-graph; median of ${options.runs}`,
  );
  console.log(`${''.padEnd(22)}    ours    Ruby   ratio  target`);
  for (const [index, { title, theirs: key, targets }] of cases.entries()) {
    const target = hasTargets ? targets[graph] : undefined;
    const ratio = times[index] / theirs[key];
    const cells = [
      `${times[index].toFixed(2)} s`,
      `${theirs[key].toFixed(2)} s`,
      ratio.toFixed(3),
      String(target ?? ''),
    ];
    report(title.padEnd(22) + cells.map((cell) => cell.padStart(8)).join(''), !(ratio > target));
  }
  console.log(`${'floor: merge-tree'.padEnd(22)}${`${floor.toFixed(2)} s`.padStart(8)}`);
  report(
    `same tree as Ruby's: ${trees.size === 1}; as published: ${tree() === repo.published}`,
    trees.size === 1,
  );
  reportMemory(repo);
}

function measureScale(small, large) {
  console.log(`\n${small.merges} and ${large.merges} topics; no commit-graph; target: x12`);
  for (const { title, args } of cases) {
    const [one, ten] = medians(
      [small, large].map(
        ({ dir }) =>
          () =>
            run(dir, ours, args),
      ),
    );
    report(
      `${title.padEnd(22)}${one.toFixed(2)} s -> ${ten.toFixed(2)} s  x${(ten / one).toFixed(1)}`,
      ten / one <= 12,
    );
  }
  reportMemory(large);
}

function reportMemory({ dir }) {
  const peaks = cases.map(({ args }) =>
    Number(
      /peak (\d+)/.exec(
        run(dir, process.execPath, ['--require', preload, ours, ...args]).stderr,
      )[1],
    ),
  );
  const megabytes = (Math.max(...peaks) * 1024) / 1e6;
  report(`peak memory of our process: ${megabytes.toFixed(0)} MB; target: 150`, megabytes < 150);
}

/** The median seconds of each task. `after` runs off the clock. */
function medians(tasks, after = () => {}) {
  const rounds = Array.from({ length: Number(options.runs) }, () =>
    tasks.map((task) => {
      const start = performance.now();
      task();
      const seconds = (performance.now() - start) / 1000;
      after();
      return seconds;
    }),
  );
  return tasks.map(
    (_, index) =>
      rounds.map((round) => round[index]).sort((one, other) => one - other)[rounds.length >> 1],
  );
}

function report(line, met) {
  console.log(met ? line : `${line}  MISSED`);
  if (!met) process.exitCode = 1;
}
