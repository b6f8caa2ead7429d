// usage: node test/simulation/run.js [--commands=20000] [--seed=1] [--shrink=<seconds>] [--jobs=<n>] [--survey=1]
// The long simulation, in a process per core. Each takes its own stretch of seeds. A survey
// goes on after a fault where it can, and tells the story of each kind once.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { open } from '../../dist/index.js';
import { simulate } from './simulate.js';

const seedsPerJob = 100_000;
const defaults = {
  commands: 20_000,
  seed: 1,
  shrink: 120,
  survey: 0,
  jobs: availableParallelism(),
};
const options = Object.fromEntries(
  Object.entries(defaults).map(([name, value]) => [
    name,
    { type: 'string', default: String(value) },
  ]),
);
const { commands, seed, shrink, survey, jobs } = Object.fromEntries(
  Object.entries(parseArgs({ options }).values).map(([name, value]) => [name, Number(value)]),
);

if (process.send) {
  let failures = 0;
  const onSequence = ({ seed: done, total, failure }) => {
    if (failure) {
      console.log(`${failure.story}\nTo repeat it: --seed=${done} --commands=1 --jobs=1`);
    }
    failures += Number(Boolean(failure));
    console.log(`seed ${done}: ${total} of ${commands} commands`);
  };
  const told = new Set();
  const onFault = ({ seed: at, message, story }) => {
    const kind = message.replaceAll(/'.*?'/g, '');
    console.log(`${told.has(kind) ? '' : `${story}\n`}fault with seed ${at}: ${message}`);
    told.add(kind);
    failures++;
  };
  const result = await simulate(open, {
    seed,
    commands,
    shrinkSeconds: shrink,
    onSequence,
    onFault: survey ? onFault : undefined,
  });
  process.send({ ...result, failures }, () => process.disconnect());
} else {
  const results = await Promise.all(Array.from({ length: jobs }, (_, job) => runJob(job)));
  const counts = {};
  for (const [what, times] of results.flatMap((result) => Object.entries(result.counts))) {
    counts[what] = (counts[what] ?? 0) + times;
  }
  for (const what of Object.keys(counts).sort()) {
    console.log(`${String(counts[what]).padStart(7)} ${what}`);
  }
  const failures = results.reduce((sum, result) => sum + result.failures, 0);
  console.log(
    `${results.reduce((sum, { total }) => sum + total, 0)} commands, ${failures} failures`,
  );
  process.exitCode = failures > 0 ? 1 : 0;
}

async function runJob(job) {
  const args = [
    `--commands=${Math.ceil(commands / jobs)}`,
    `--seed=${seed + job * seedsPerJob}`,
    `--shrink=${shrink}`,
    `--survey=${survey}`,
  ];
  const [result] = await once(fork(import.meta.filename, args), 'message');
  return result;
}
