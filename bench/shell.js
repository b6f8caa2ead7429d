// Runs programs apart from the user's configuration, which would change what is measured.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ours = fileURLToPath(new URL('../dist/git-reintegrate.cjs', import.meta.url));

export const env = {
  ...process.env,
  // Node would read these certificates at every start.
  NODE_EXTRA_CA_CERTS: undefined,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Bench',
  GIT_AUTHOR_EMAIL: 'bench@example.com',
  GIT_COMMITTER_NAME: 'Bench',
  GIT_COMMITTER_EMAIL: 'bench@example.com',
};

/** `expect` lists the exit codes that are no failure, or is 'any'. */
export function run(cwd, program, args, { input, expect = [0], env: more } = {}) {
  const result = spawnSync(program, args, {
    cwd,
    env: { ...env, ...more },
    input,
    maxBuffer: 2 ** 30,
    encoding: 'utf8',
  });
  if (expect === 'any' || expect.includes(result.status)) return result;
  throw new Error(
    `${program} ${args.join(' ')} exited with ${result.status}: ${result.error ?? result.stderr}`,
  );
}

export function git(cwd, args, options) {
  return run(cwd, 'git', args, options).stdout.replace(/\n$/, '');
}

export function treeOf(cwd, rev) {
  return git(cwd, ['rev-parse', `${rev}^{tree}`]);
}
