// Installs the package as a user would, outside the checkout.
import { cpSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { execaSync } from 'execa';
import { project, Sandbox } from './helpers/sandbox.js';

// npm's own settings for the running script would leak into the install.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^npm_(package|lifecycle|command|config_(local_)?prefix|config_allow_scripts)/i.test(name),
  ),
);

/** A repository that holds the project's files as they are now, and nothing built. */
function copyProject(box) {
  const source = box.at('source');
  const files = execaSync('git', ['ls-files', '-co', '--exclude-standard', '-z'], {
    cwd: project,
  }).stdout.split('\0');
  for (const file of files.filter((name) => name && existsSync(join(project, name)))) {
    cpSync(join(project, file), join(source.dir, file));
  }
  source.sh('git init -q && git add . && git commit -q -m source');
  return source.dir;
}

function npm(cwd, ...args) {
  return execaSync('npm', [...args, '--prefer-offline'], { cwd, env, extendEnv: false }).stdout;
}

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
  const tarball = npm(project, 'pack', '--ignore-scripts', '--pack-destination', box.home)
    .split('\n')
    .at(-1);
  checkInstall(t, box, join(box.home, tarball));
});

test.serial('the library imports from the installed package, with its types', (t) => {
  const box = Sandbox.create(t);
  const tarball = npm(project, 'pack', '--ignore-scripts', '--pack-destination', box.home)
    .split('\n')
    .at(-1);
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
  npm(bot.dir, 'install', join(box.home, tarball));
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
  t.regex(
    execaSync('sh', [join(project, 'contrib/demo.sh')]).stdout,
    /conflict[^]*branch changed[^]*Successfully re-integrated pu.$/,
  );
});
