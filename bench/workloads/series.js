// A series of 200 patches, and the same with one more that an early patch has spoiled.
import { join } from 'node:path';
import { History, textOf, times } from '../history.js';
import { createRepository, storeSheet } from '../scratch-repository.js';
import { git, treeOf } from '../shell.js';

const [files, patches, spacing] = [4800, 200, 10];

export function series({ meter, scratch }) {
  const dir = createRepository(join(scratch, 'series'));
  makeHistory().writeTo(dir);
  for (const name of ['good', 'bad']) {
    storeSheet(dir, name, ['base master', `series queue:${name}`]);
  }
  const rebuild = ['--rebuild', '--no-checkout', '--fresh', '--on-failure=skip', '--format=json'];
  const blamed = new Set();
  meter.table(`a series of ${patches} patches, which all touch one file and each another`, [
    { title: 'all apply', dir, args: [...rebuild, 'good'] },
    {
      title: 'one more, which fails',
      dir,
      args: [...rebuild, 'bad'],
      exitCode: 2,
      target: 1.5,
      after: ({ stdout }) => blamed.add(JSON.parse(stdout).steps.at(-1).conflictsWith.join()),
    },
  ]);
  git(dir, ['switch', '-q', '-f', '-c', 'plain', 'master']);
  git(dir, ['checkout', '-q', 'queue', '--', 'good']);
  git(dir, ['reset', '-q']);
  git(dir, ['quiltimport', '--author', 'Bench <bench@example.com>', '--patches', 'good']);
  meter.check(
    'git quiltimport gives the same tree',
    ['good', 'bad'].every((name) => treeOf(dir, name) === treeOf(dir, 'plain')),
  );
  meter.check('the patch that spoils it is named', [...blamed].join() === '3.patch');
}

function makeHistory() {
  const history = new History();
  const pathOf = (file) => `dir-${file % 24}/file-${file}.c`;
  const diff = (path, file, line, old, text) => {
    const context = (from) =>
      times(3, (index) => ` line ${from + index} of file ${file}\n`).join('');
    return `--- a/${path}\n+++ b/${path}\n@@ -${line - 2},7 +${line - 2},7 @@\n${context(line - 3)}-${old}\n+${text}\n${context(line + 1)}`;
  };
  const ofShared = (patch, text) => {
    const line = (patch + 1) * spacing;
    return diff('Makefile', 'shared', line, `line ${line} of file shared`, text);
  };
  const shared = times((patches + 2) * spacing, (line) => `line ${line} of file shared\n`).join('');
  history.commit('refs/heads/master', [
    ['Makefile', shared],
    ...times(files, (file) => [pathOf(file), textOf(file, 'start')]),
  ]);
  const good = times(patches, (patch) => [
    `${patch}.patch`,
    `Subject: Patch ${patch}\n\n${ofShared(patch, `patch ${patch}`)}${diff(pathOf(patch), patch, 20, 'start', 'patched')}`,
  ]);
  const folder = (name, list) =>
    [...list, ['series', list.map(([file]) => `${file}\n`).join('')]].map(([file, text]) => [
      `${name}/${file}`,
      text,
    ]);
  history.commit('refs/heads/queue', [
    ...folder('good', good),
    ...folder('bad', [...good, ['late.patch', ofShared(3, 'late')]]),
  ]);
  return history;
}
