// The project as a user gets it.
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { project } from './sandbox.js';

// npm's own settings for the running script would leak into the install.
export const npmEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^npm_(package|lifecycle|command|config_(local_)?prefix|config_allow_scripts)/i.test(name),
  ),
);

export function npm(cwd, ...args) {
  return execaSync('npm', [...args, '--prefer-offline'], { cwd, env: npmEnv, extendEnv: false })
    .stdout;
}

/** Returns the tarball's path. */
export function packProject({ home }) {
  return join(
    home,
    npm(project, 'pack', '--ignore-scripts', '--pack-destination', home).split('\n').at(-1),
  );
}

/** A repository that holds the project's files as they are now, and nothing built. */
export function copyProject(box) {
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
