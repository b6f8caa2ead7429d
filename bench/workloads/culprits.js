// How often the test runs, night after night, while the same 5 of 100 topics fail it.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { History, times } from '../history.js';
import { createRepository, mergeWithGit, storeSheet } from '../scratch-repository.js';
import { git, ours, run, treeOf } from '../shell.js';

const names = times(100, (topic) => `topic-${topic}`);
const isBad = (topic) => topic % 20 === 13;

export function culprits({ meter, scratch }) {
  const dir = createRepository(join(scratch, 'culprits'));
  const history = new History();
  const from = history.commit('refs/heads/master', [['base', 'base\n']]);
  for (const [topic, name] of names.entries()) {
    history.commit(`refs/heads/${name}`, [[`${isBad(topic) ? 'bad' : 'ok'}-${topic}`, 'x']], {
      from,
    });
  }
  history.writeTo(dir);
  git(dir, ['reset', '-q', '--hard']);
  storeSheet(dir, 'pu', ['base master', ...names.map((name) => `merge ${name}`)]);

  const tally = join(scratch, 'tally');
  const good = names.filter((_, topic) => !isBad(topic));
  const isRight = [];
  const night = (title, most, clone = dir, ...flags) => {
    writeFileSync(tally, '');
    const test = '--test=echo >>"$TALLY"; ! ls bad-*';
    run(clone, ours, [...flags, '--rebuild', '--no-checkout', '--on-failure=skip', test, 'pu'], {
      expect: [2],
      env: { TALLY: tally },
    });
    meter.count(title, readFileSync(tally).length, most);
    isRight.push(treeOf(clone, 'pu') === treeOf(dir, mergeWithGit(dir, 'master', good).tip));
  };
  const inNewClone = (name) => {
    const clone = join(scratch, name);
    rmSync(clone, { recursive: true, force: true });
    git('.', ['clone', '-q', dir, clone]);
    git(clone, ['config', 'integration.prefix', 'origin/']);
    return [clone, '--fetch'];
  };
  const moveBase = (text) => {
    writeFileSync(join(dir, 'base'), text);
    git(dir, ['commit', '-q', '-a', '-m', text]);
  };

  console.log('\ntest runs, while the same 5 of 100 topics fail');
  night('the first night');
  night('with nothing new', 0);
  moveBase('second');
  night('after the base has moved', 12);
  night('with nothing new, in a new clone', 0, ...inNewClone('same'));
  moveBase('third');
  night('after the base has moved, in a new clone', 12, ...inNewClone('moved'));
  meter.check('plain git gives the same trees without the five', isRight.every(Boolean));
}
