// Times commands and prints the results.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ours, run } from './shell.js';

const preload = fileURLToPath(new URL('peak-memory.cjs', import.meta.url));
const memoryTarget = 150;

export class Meter {
  constructor(runs) {
    this.runs = runs;
  }

  /**
   * A row is `args` for our command in `dir`, or any other `task`. Its `before` and `after` run off
   * the clock. Its time is divided by that of the row that it is `over`, or else of the first.
   */
  table(heading, rows) {
    console.log(`\n${heading}`);
    // Each round runs every row once, so that a busy spell of the machine hits the floor too.
    const rounds = Array.from({ length: this.runs }, () => rows.map((row) => runRow(row).seconds));
    const times = rows.map((_, index) => median(rounds.map((round) => round[index])));
    for (const [index, row] of rows.entries()) {
      const { title, target, over = rows[0], args, memory = memoryTarget } = row;
      const ratio = times[index] / times[rows.indexOf(over)];
      const megabytes = args && peakOf(runRow(row, [process.execPath, '--require', preload]));
      const cells = [
        `${times[index].toFixed(2)} s`,
        ratio.toFixed(2),
        target ? `<= ${target}` : '',
        megabytes ? `${megabytes.toFixed(0)} MB` : '',
      ];
      print(title, cells, [ratio > target && 'time', megabytes > memory && 'memory']);
    }
  }

  count(title, value, most) {
    const cells = [String(value), '', most === undefined ? '' : `<= ${most}`];
    print(title, cells, [value > most && 'count']);
  }

  check(claim, holds) {
    console.log(`  ${claim}: ${holds ? 'yes' : 'NO'}`);
    if (!holds) process.exitCode = 1;
  }
}

/** For a first run, which has nothing remembered. */
export function emptyCache(dir) {
  rmSync(join(dir, '.git/reintegrate-local/cache'), { recursive: true, force: true });
}

function print(title, cells, misses) {
  const missed = misses.filter(Boolean);
  const remark = missed.length > 0 ? `  MISSED: ${missed.join(', ')}` : '';
  console.log(`  ${title.padEnd(48)}${cells.map((cell) => cell.padStart(9)).join('')}${remark}`);
  if (remark) process.exitCode = 1;
}

function runRow({ dir, args, task, exitCode = 0, before, after }, prefix = []) {
  before?.();
  const [program, ...words] = [...prefix, ours, ...(args ?? [])];
  const start = performance.now();
  const result = task ? task() : run(dir, program, words, { expect: [exitCode] });
  const seconds = (performance.now() - start) / 1000;
  after?.(result);
  return { seconds, result };
}

function peakOf({ result }) {
  return (Number(/\npeak (\d+)/.exec(result.stderr)[1]) * 1024) / 1e6;
}

function median(values) {
  return values.toSorted((one, other) => one - other)[values.length >> 1];
}
