// Runs the commands of the GitHub Action and the GitLab job, in the shallow checkout that each starts with.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { parse } from 'yaml';
import { Forge, token } from '../helpers/forge.js';
import { copyProject, npmEnv, packProject } from '../helpers/package.js';
import { project } from '../helpers/sandbox.js';

const read = (path) => parse(readFileSync(join(project, 'contrib', path), 'utf8'));

/** `run` is a shell in the job's checkout, on a machine that has neither the product nor a user's name. */
async function startJob(t, kind) {
  const forge = await Forge.start(t, kind);
  forge.push({ number: 1, file: 'file' }, { number: 2, file: 'file' }, { number: 3 });
  forge.box.commit({ sheet: 'base master\npr --label=ready\n' });
  forge.box.sh(
    'git push -q origin master && git reintegrate --file=sheet pu && git push -q origin refs/int/pu',
  );
  const job = forge.box.at('job');
  forge.box.sh('git init -q ../job && git -C ../job remote add origin "file://$HOME/origin.git"');
  job.sh('git fetch -q --depth=1 origin master && git checkout -q --detach FETCH_HEAD');
  const PATH = [`${job.home}/prefix/bin`, dirname(process.execPath), '/usr/bin', '/bin'].join(':');
  const run = (script, env) =>
    execa('bash', ['-eo', 'pipefail', '-c', script], {
      ...job.options({ reject: false, all: true, timeout: 600_000 }),
      env: { ...npmEnv, PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1', ...env },
    });
  return { forge, job, run };
}

function checkResult(t, forge) {
  t.is(forge.bare.git('show', 'pu:file', 'pu:3.txt'), '1\n3');
  t.deepEqual(
    forge.comments.map(({ number }) => number),
    [2],
  );
}

test.serial('the GitHub Action builds the product, pushes the branch and comments', async (t) => {
  const { forge, job, run } = await startJob(t, 'github');
  const action = read('action/action.yml');
  const inputs = { branch: 'pu', sheet: 'sheet', test: 'test -e file', token };
  const runner = {
    GITHUB_ACTION_PATH: join(copyProject(job), 'contrib/action'),
    GITHUB_API_URL: forge.url,
    GITHUB_REPOSITORY: 'team/app',
    GITHUB_STEP_SUMMARY: '../summary',
    GITHUB_OUTPUT: '../output',
  };
  for (const step of action.runs.steps) {
    const env = Object.entries(step.env ?? {}).map(([variable, value]) => {
      const [, name] = /^\$\{\{ inputs\.(\S+) }}$/.exec(value);
      return [variable, inputs[name] ?? action.inputs[name].default];
    });
    const { exitCode, all } = await run(step.run, { ...runner, ...Object.fromEntries(env) });
    t.is(exitCode, 0, all);
  }
  checkResult(t, forge);
  t.regex(job.read('../summary'), /### Left out \(1\)/);
  t.is(job.read('../output'), 'complete=false\n');
});

test.serial('the GitLab job installs the product, pushes the branch and comments', async (t) => {
  const { forge, job, run } = await startJob(t, 'gitlab');
  const { script, variables, allow_failure: allowed } = read('gitlab-ci.yml').reintegrate;
  const { exitCode, all } = await run(script.join('\n'), {
    ...variables,
    npm_config_prefix: `${job.home}/prefix`,
    REINTEGRATE_PACKAGE: packProject(job),
    GITLAB_TOKEN: token,
    CI_API_V4_URL: forge.url,
    CI_SERVER_URL: new URL(forge.url).origin,
    CI_PROJECT_PATH: 'team/app',
    CI_PROJECT_URL: `file://${job.home}/origin`,
  });
  t.is(exitCode, allowed.exit_codes, all);
  checkResult(t, forge);
});
