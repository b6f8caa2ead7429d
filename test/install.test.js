// Installs the package as a user would, outside the checkout.

import { dirname, join } from 'node:path';
import test from 'ava';
import { execaSync } from 'execa';
import { blocksOf } from './helpers/guides.js';
import { copyProject, npm, packProject } from './helpers/package.js';
import { project, Sandbox } from './helpers/sandbox.js';

function checkInstall(t, box, spec) {
  const prefix = join(box.home, 'prefix');
  npm(box.home, 'install', '--global', '--prefix', prefix, spec);
  box.env.PATH = [`${prefix}/bin`, dirname(process.execPath), '/usr/bin', '/bin'].join(':');
  box.sh('rm -rf ../source ../bin');
  box.topic('a');
  box.sh('git reintegrate --create pu --add=a --rebuild');
  t.is(box.id('pu^2'), box.id('a'));
  t.regex(box.sh('man git-reintegrate'), /rebuild integration branches/);
  t.regex(box.sh('man git-reintegrate-sheet'), /instruction sheet/);
}

test.serial('the packed tarball gives the command and its man pages', (t) => {
  const box = Sandbox.create(t);
  checkInstall(t, box, packProject(box));
});

test.serial('the library imports from the installed package, with its types', (t) => {
  const box = Sandbox.create(t);
  const bot = box.at('bot');
  bot.write({
    'package.json': '{ "type": "module" }',
    'bot.ts': `import { open, type RunDocument } from 'git-reintegrate';
      const repo = await open('../repo');
      await repo.create('pu', { checkout: false });
      const run: RunDocument = await repo.rebuild('pu', { checkout: false, onFailure: 'skip' });
      const { branches } = await repo.status('pu', { all: true });
      console.log(run.outcome, branches[0]?.releasable);
      export function misuse() {
        // @ts-expect-error: no such policy
        void repo.rebuild('pu', { onFailure: 'ignore' });
        // @ts-expect-error: results are read-only
        run.steps.length = 0;
      }`,
  });
  npm(bot.dir, 'install', packProject(box));
  const tsc = join(project, 'node_modules/typescript/bin/tsc');
  t.is(
    bot.sh(`node '${tsc}' --strict --module nodenext --target es2022 bot.ts && node bot.js`),
    'unchanged true',
  );
});

test.serial('a git URL gives the command and its man pages', (t) => {
  const box = Sandbox.create(t);
  checkInstall(t, box, `git+file://${copyProject(box)}`);
});

test.serial('the demo runs to its end', (t) => {
  const box = Sandbox.create(t);
  const { stdout } = execaSync('sh', [join(project, 'contrib/demo.sh'), join(box.dir, 'page')]);
  t.regex(stdout, /conflict[^]*needs a rebuild[^]*Successfully re-integrated pu.[^]*The page is/);
  t.true(stdout.includes(blocksOf('../README.md', 'console')[0]), "the README's status is its own");
  t.regex(box.read('page'), /<title>pu is not fit to release/);
});
