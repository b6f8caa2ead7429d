// usage: node test/simulation/plant-faults.js [<part of a fault's name>...]
// Puts each fault back, one at a time, and fails unless the simulation finds it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { faults } from './faults.js';
import { libraryWith } from './plant.js';
import { simulate } from './simulate.js';

const wanted = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'reintegrate-faults-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

for (const [index, [name, fault]] of Object.entries(faults).entries()) {
  if (wanted.length > 0 && !wanted.some((part) => name.includes(part))) continue;
  const { open } = await libraryWith(fault, join(folder, `${index}.mjs`));
  const { failure, total } = await simulate(open, {
    seed: Number(process.env.SEED ?? 1),
    commands: 5000,
    shrinkSeconds: 0,
  });
  console.log(`${failure ? 'found' : 'MISSED'} after ${total} commands: ${name}`);
  if (failure) console.log(`    seed ${failure.seed}: ${failure.message.split('\n')[0]}`);
  else process.exitCode = 1;
}
