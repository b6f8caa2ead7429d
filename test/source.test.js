// What the linter cannot hold the source to.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { project } from './helpers/sandbox.js';
import { faults } from './simulation/faults.js';

const read = (file) => readFileSync(join(project, 'src', file), 'utf8');
const files = readdirSync(join(project, 'src'), { recursive: true }).filter((file) =>
  file.endsWith('.ts'),
);

test('no file imports itself, however indirectly', (t) => {
  const [done, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (done.has(file)) return;
    done.add(file);
    for (const [, other] of read(file).matchAll(/from '(\.[^']*\.ts)'/g)) {
      visit(join(dirname(file), other), [...path, file]);
    }
  };
  for (const file of files) visit(file, []);
  t.deepEqual(circles, []);
});

test('only the command line and words/ spell a command of ours', (t) => {
  t.deepEqual(
    files.filter(
      (file) => !/^(cli|words)\b/.test(file) && read(file).includes('git reintegrate -'),
    ),
    [],
  );
});

test('each fault that the simulation plants still fits the source', (t) => {
  for (const [name, { file, edits }] of Object.entries(faults)) {
    for (const [text] of edits) t.true(read(file).includes(text), name);
  }
});

test('only holdings.ts searches history for a topic', (t) => {
  t.deepEqual(
    files.filter((file) => /import \{ Search \} from/.test(read(file))),
    ['replay/landing/holdings.ts'],
  );
});
