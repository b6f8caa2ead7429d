import { execaSync } from 'execa';

// The user's own configuration would change what is measured.
const env = {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Bench',
  GIT_AUTHOR_EMAIL: 'bench@example.com',
  GIT_COMMITTER_NAME: 'Bench',
  GIT_COMMITTER_EMAIL: 'bench@example.com',
};

export function run(cwd, command, args, options = {}) {
  return execaSync(command, args, {
    cwd,
    maxBuffer: 2 ** 30,
    ...options,
    env: { ...env, ...options.env },
  });
}

export function git(cwd, args, options) {
  return run(cwd, 'git', args, options).stdout;
}
