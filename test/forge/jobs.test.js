// Runs the commands of the GitHub Action and the GitLab job, in the shallow checkout that each starts with.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import test from 'ava';
import { execa } from 'execa';
import { parse } from 'yaml';
import { Forge, listen, token } from '../helpers/forge.js';
import { forgeTools, hasGitea } from '../helpers/gitea.js';
import { copyProject, npmEnv, packProject } from '../helpers/package.js';
import { project, Sandbox } from '../helpers/sandbox.js';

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
  t.like(forge.requests.get(4), { branch: 'pu', target: 'master' });
}

function unpacked(job) {
  job.sh(`tar -xzf ${packProject(job)} -C ..`);
  return join(job.home, 'package');
}

for (const [origin, place] of Object.entries({ source: copyProject, package: unpacked })) {
  test.serial(`the GitHub Action, from the ${origin}, pushes, proposes and comments`, async (t) => {
    const { forge, job, run } = await startJob(t, 'github');
    const action = read('action/action.yml');
    const runner = {
      GITHUB_ACTION_PATH: join(place(job), 'contrib/action'),
      GITHUB_API_URL: forge.url,
      GITHUB_REPOSITORY: 'team/app',
      GITHUB_STEP_SUMMARY: '../summary',
      GITHUB_OUTPUT: '../output',
    };
    const runStep = (step, least) => {
      const inputs = { branch: 'pu', sheet: 'sheet', test: 'test -e file', propose: 'true', token };
      const env = Object.entries(step.env ?? {}).map(([variable, value]) => {
        const [, name] = /^\$\{\{ inputs\.(\S+) }}$/.exec(value);
        return [variable, { ...inputs, 'at-least': least }[name] ?? action.inputs[name].default];
      });
      return run(step.run, { ...runner, ...Object.fromEntries(env) });
    };
    for (const step of action.runs.steps) {
      const { exitCode, all } = await runStep(step, '50%');
      t.is(exitCode, 0, all);
    }
    checkResult(t, forge);
    t.regex(job.read('../summary'), /### Left out \(1\)/);
    t.is(job.read('../output'), 'complete=false\n');
    t.is((await runStep(action.runs.steps.at(-1), '3')).exitCode, 1);
  });
}

/** Serves the forge's repository as GitLab does: the job's own token may read, and not push. */
function serveGit(t, { bare }) {
  return listen(t, async (call, response) => {
    const login = Buffer.from(call.headers.authorization?.slice(6) ?? '', 'base64').toString();
    if (!/:./.test(login)) return response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
    if (!login.endsWith(token) && call.url.includes('receive')) {
      return response.writeHead(403).end();
    }
    const { pathname, search } = new URL(call.url, 'http://127.0.0.1');
    const env = {
      GIT_PROJECT_ROOT: bare.home,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: call.headers['git-protocol'],
      REMOTE_USER: 'job',
      REQUEST_METHOD: call.method,
      PATH_INFO: pathname,
      QUERY_STRING: search.slice(1),
      CONTENT_TYPE: call.headers['content-type'],
      HTTP_CONTENT_ENCODING: call.headers['content-encoding'],
    };
    const options = {
      env,
      input: await buffer(call),
      encoding: 'latin1',
      stripFinalNewline: false,
    };
    const { stdout } = await execa('git', ['http-backend'], bare.options(options));
    response.writeHead(200, { 'content-type': /Content-Type: (.*)/.exec(stdout)[1] });
    response.end(stdout.slice(stdout.indexOf('\r\n\r\n') + 4), 'latin1');
  });
}

// test/install.test.js installs from a git URL, as the job does when it is given the source.
test.serial('the GitLab job pushes with its own token, whatever the runner has set', async (t) => {
  const { forge, job, run } = await startJob(t, 'gitlab');
  const { script, variables, allow_failure: allowed } = read('gitlab-ci.yml').reintegrate;
  const server = await serveGit(t, forge);
  const signedIn = server.replace('//', '//gitlab-ci-token:job@');
  job.git('config', `url.${signedIn}/origin.git.insteadOf`, `${server}/origin.git`);
  job.git('config', 'credential.helper', '!echo username=gitlab-ci-token; echo password=job; :');
  const runJob = (lines, least) =>
    run(lines.join('\n'), {
      ...variables,
      npm_config_prefix: `${job.home}/prefix`,
      REINTEGRATE_PACKAGE: lines === script ? packProject(job) : '',
      REINTEGRATE_AT_LEAST: least,
      REINTEGRATE_PROPOSE: 'true',
      GITLAB_TOKEN: token,
      CI_API_V4_URL: forge.url,
      CI_SERVER_URL: server,
      CI_PROJECT_PATH: 'team/app',
      CI_PROJECT_URL: `${server}/origin`,
    });
  const { exitCode, all } = await runJob(script, '');
  t.is(exitCode, allowed.exit_codes, all);
  checkResult(t, forge);
  t.is((await runJob(script.slice(1), '3')).exitCode, 1);
});

(hasGitea ? test : test.skip)(
  "actionlint passes the manual's workflows, with the Action's inputs",
  async (t) => {
    const box = Sandbox.create(t);
    const workflows = ['requests', 'nightly'].flatMap((page) =>
      readFileSync(join(project, `docs/${page}.md`), 'utf8').match(
        /(?<=```yaml\n)[^`]*\bjobs:[^`]*/g,
      ),
    );
    box.write({ 'action/action.yml': readFileSync(join(project, 'contrib/action/action.yml')) });
    const lint = (text) => {
      box.write({ '.github/workflows/one.yml': text.replace(/<owner>\S*/, './action') });
      return execa(join(forgeTools, 'actionlint'), box.options({ reject: false }));
    };
    t.true(workflows.length >= 2);
    for (const text of workflows) t.like(await lint(text), { stdout: '', exitCode: 0 });
    t.regex(
      (await lint(workflows[0].replace('branch:', 'brunch:'))).stdout,
      /"brunch" is not defined/,
    );
  },
);
