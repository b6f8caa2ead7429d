// usage: npm run bench -- [<clone>] [--branch=seen] [--base=master] [--runs=3] [--only=<workload>,...]
//                         [--original=<path>] [--keep=<folder>]
// Times each workload beside its floor. Exits 1 if a tree is wrong or a target is missed.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { generateRepository } from './generate.js';
import { Meter } from './meter.js';
import { git } from './shell.js';
import { aged } from './workloads/aged.js';
import { clones } from './workloads/clones.js';
import { culprits } from './workloads/culprits.js';
import { empty } from './workloads/empty.js';
import { growth } from './workloads/growth.js';
import { large } from './workloads/large.js';
import { requests } from './workloads/requests.js';
import { seen } from './workloads/seen.js';
import { series } from './workloads/series.js';
import { workspace } from './workloads/workspace.js';

const workloads = {
  seen,
  clones,
  requests,
  large,
  empty,
  growth,
  culprits,
  series,
  aged,
  workspace,
};
const text = (value) => ({ type: 'string', default: value });
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    branch: text('seen'),
    base: text('master'),
    runs: text('3'),
    only: text(Object.keys(workloads).join()),
    original: text(''),
    keep: text(''),
  },
});
const fromCaller = (path) => path && resolve(process.env.INIT_CWD ?? '.', path);
const scratch = fromCaller(options.keep) || mkdtempSync(join(tmpdir(), 'reintegrate-bench-'));
let source = fromCaller(positionals[0]);
const setting = {
  ...options,
  scratch,
  original: fromCaller(options.original),
  meter: new Meter(Number(options.runs)),
  /** The targets for 'seen' and the requests are set for git.git, whose merges cost more. */
  isGenerated: !source,
  source: () => (source ||= generateRepository(join(scratch, 'source'))),
};

try {
  const names = options.only.split(',');
  const unknown = names.find((name) => !Object.hasOwn(workloads, name));
  if (unknown !== undefined) {
    throw new Error(`no workload '${unknown}'; there are: ${Object.keys(workloads).join(', ')}`);
  }
  mkdirSync(scratch, { recursive: true });
  console.log(
    `${git('.', ['version'])}, Node ${process.version}, ${cpus().length} x ${cpus()[0].model}; median of ${options.runs}`,
  );
  for (const name of names) await workloads[name](setting);
} catch (error) {
  console.error(`fatal: ${error.message}`);
  process.exitCode = 128;
} finally {
  if (!options.keep) rmSync(scratch, { recursive: true, force: true });
}
