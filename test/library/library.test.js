import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execaSync } from 'execa';
import { open, openWorkspace, parseSheet, printSheet, ReintegrateError } from '../../dist/index.js';
import { blocksOf } from '../helpers/guides.js';
import { project, Sandbox } from '../helpers/sandbox.js';

async function opened(t) {
  const box = Sandbox.create(t);
  box.conflictingSheet();
  const repo = await open(box.dir, { env: box.env });
  t.teardown(() => repo.close());
  return { box, repo };
}

/** Runs a module that imports the library by its name. */
function runModule(box, code) {
  const file = join(box.home, 'script.mjs');
  writeFileSync(
    file,
    code.replace("'git-reintegrate'", JSON.stringify(join(project, 'dist/index.js'))),
  );
  return execaSync('node', [file], box.options());
}

test.serial('results are the documents of the command, and frozen', async (t) => {
  const { box, repo } = await opened(t);
  const forecast = await repo.rebuild('pu', { dryRun: true, onFailure: 'skip' });
  t.deepEqual(forecast, box.json(2, '--dry-run', '--on-failure=skip', 'pu'));
  t.like(await repo.rebuild('pu', { checkout: false, onFailure: 'skip' }), {
    outcome: 'built',
    verdict: 'incomplete',
    commit: box.id('pu'),
  });
  for (const report of ['status', 'log', 'diff', 'graph']) {
    t.deepEqual(await repo[report]('pu'), box.json(0, `--${report}`, 'pu'));
  }
  t.deepEqual(await repo.status(undefined, { all: true }), box.json(0, '--status', '--all'));
  t.deepEqual(await repo.list(), { version: 1, branches: ['pu'] });
  t.throws(() => forecast.steps[1].conflicts.push('more'), { instanceOf: TypeError });
});

test.serial('a stop is a result, and the command can go on from it', async (t) => {
  const { box, repo } = await opened(t);
  const events = [];
  const onProgress = (event) =>
    event.type !== 'explanation' && events.push([event.type, event.name ?? event.step?.outcome]);
  t.like(await repo.rebuild('pu', { onProgress }), {
    outcome: 'stopped',
    verdict: 'stopped',
    stop: { reason: 'conflict', name: 'b' },
  });
  t.deepEqual(events, [
    ['build-started', undefined],
    ['step-started', 'a'],
    ['step-ended', 'merged'],
    ['step-started', 'b'],
    ['step-ended', 'conflict'],
  ]);
  box.stage({ file: 'both\n' });
  box.expect(0, '--continue');
  box.expect(1, '--rebuild');
  t.like(await repo.continue(), { outcome: 'unchanged', verdict: 'done' });
  const listed = await repo.resolutions('pu', { topic: 'b', patch: true });
  t.deepEqual(listed, box.json(0, '--resolutions', '--topic=b', '-p', 'pu'));
  t.like(listed.resolutions, [{ path: 'file', newLines: 1 }]);
  t.like((await repo.why('pu', 'file:1')).origins, [{ kind: 'resolution', topic: 'b' }]);
  await repo.forget('pu', 'b');
  await repo.rebuild();
  t.deepEqual(await repo.abort(), {
    version: 1,
    notices: [{ message: 'Aborted; no branch has moved.' }],
  });
});

test.serial('every method that changes a sheet does, and can rebuild', async (t) => {
  const { box, repo } = await opened(t);
  const sheet = async () => (await repo.cat('next')).text;
  await repo.create('next', { base: 'a' });
  await repo.add('next', ['b', 'c']);
  t.like(await repo.remove('next', 'b', { rebuild: true }), { rebuild: { outcome: 'built' } });
  t.is(await sheet(), 'base a\nmerge c\n');
  await repo.edit('next', (text) => text.replace('merge c', 'merge c  # stays\nmerge master'));
  t.like(await repo.prune('next'), { notices: [{ details: ['master'] }] });
  t.is(await sheet(), 'base a\nmerge c  # stays\n');
  box.stage({ glue: 'glue\n' });
  await repo.recordFixup('next', 'c', { rebuild: true });
  await repo.export('next', '../patches');
  await repo.linearize('next', 'flat');
  t.is(box.id('flat^{tree}'), box.id('next^{tree}'));
  t.regex(box.read('../patches/0001-c.patch'), /^\+glue$/m);
  await repo.generate('next', { base: 'a', learn: true });
  t.regex(await sheet(), /^base a\nmerge c\nfixup /);
  box.write({ '../sheet': 'base master\nmerge c\n' });
  await repo.file('next', '../sheet');
  t.is(await sheet(), 'base master\nmerge c\n');
  t.like(await repo.apply('next', { onto: 'b' }), { branch: 'b', outcome: 'built' });
  await repo.delete('next');
  t.is(box.id('refs/int/next'), null);
});

test.serial('a failure is thrown with its hints, and a mistyped option is one', async (t) => {
  const { box, repo } = await opened(t);
  const error = await t.throwsAsync(repo.write('pu', 'mrege a\n'), {
    instanceOf: ReintegrateError,
    message: "unknown instruction 'mrege'",
  });
  t.deepEqual(error.hints, ["did you mean 'merge'?", 'the stored sheet is unchanged']);
  t.like(error.problems[0].at, { line: 1 });
  t.is(
    (await t.throwsAsync(repo.rebuild('pu', { dryrun: true }))).hints[0],
    "did you mean 'dryRun'?",
  );
  await t.throwsAsync(repo.rebuild('pu', { onFailure: 'ignore' }), {
    message: /bad value "ignore"/,
  });
  await t.throwsAsync(repo.rebuild('pu', { dryRun: true, push: true }), {
    message: /cannot be combined/,
  });
  await t.throwsAsync(repo.status({ all: true }), { message: /the name must be a string/ });
  await t.throwsAsync(open(join(box.home, 'nowhere')), { message: /no folder/ });
  await t.throwsAsync(open(box.home, { env: box.env }), { message: /not a git repository/ });
  t.is(box.id('pu'), null);
  await repo.close();
  await t.throwsAsync(repo.list(), { message: /closed/ });
});

test.serial(
  'it holds the lock against the command and other handles, and its own calls take turns',
  async (t) => {
    const { box, repo } = await opened(t);
    const other = await open(box.dir, { env: box.env });
    await repo.edit('pu', async (text) => {
      t.regex(box.expect(128, '--remove=a', 'pu').stderr, /holds the lock/);
      await t.throwsAsync(other.remove('pu', 'a'), { message: /holds the lock/ });
      t.is((await other.status('pu')).topics.length, 3);
      t.regex(box.expect(128, '--remove=a', 'pu').stderr, /holds the lock/);
      return text;
    });
    await Promise.all([
      repo.remove('pu', 'a'),
      repo.remove('pu', 'b'),
      repo.rebuild('pu', { dryRun: true }),
    ]);
    t.is((await repo.cat('pu')).text, 'base master\nmerge c\n');
  },
);

test.serial('a failure carries what the call had warned of', async (t) => {
  const { box, repo } = await opened(t);
  await repo.remove('pu', 'b', { rebuild: true });
  box.commit({ mine: 'by hand\n' });
  box.git('remote', 'add', 'origin', '../nowhere');
  const { warnings } = await t.throwsAsync(repo.rebuild('pu', { push: true }), {
    message: /cannot push/,
  });
  t.like(warnings, [{ message: "'pu' had 1 commit made by hand, which the rebuild leaves out" }]);
});

test.serial('an aborted call moves nothing, and the next one works', async (t) => {
  const { box, repo } = await opened(t);
  const controller = new AbortController();
  const options = { checkout: false, onFailure: 'skip' };
  const onProgress = ({ type }) => type === 'step-ended' && controller.abort();
  await t.throwsAsync(repo.rebuild('pu', { ...options, signal: controller.signal, onProgress }), {
    name: 'AbortError',
  });
  await t.throwsAsync(repo.status('pu', { signal: controller.signal }), { name: 'AbortError' });
  t.is(box.id('pu'), null);
  t.is((await repo.rebuild('pu', options)).outcome, 'built');
});

test.serial('it prints nothing, handles no signal, and leaves the process free to end', (t) => {
  const box = Sandbox.create(t);
  box.conflictingSheet();
  box.script('.git/hooks/commit-msg', 'echo out; echo err >&2');
  const { stdout, stderr } = runModule(
    box,
    `import { open } from 'git-reintegrate';
    const heard = [];
    process.on('newListener', (name) => heard.push(name));
    process.chdir('..');
    const repo = await open('repo');
    const { verdict } = await repo.rebuild('pu', { onFailure: 'skip', test: 'echo noise' });
    console.log(verdict, heard.filter((name) => /^SIG|^exit/.test(name)), process.cwd() === process.env.HOME);`,
  );
  t.deepEqual([stdout, stderr], ['incomplete [] true', '']);
});

test.serial('the examples of the guide run', (t) => {
  const box = Sandbox.create(t);
  box.conflictingSheet();
  t.deepEqual(
    blocksOf('library.md', 'js').map((code) => runModule(box, code).stdout),
    [
      'b: it conflicts with a\nnot yet',
      'base master\nmerge fix  # until it lands\nmerge new-ui\n\n  Asked for by the design team.\n\n',
    ],
  );
});

test('a sheet is printed as it was written, and a changed entry as it now is', (t) => {
  const text =
    "# top\nbase master\nmerge 'a b' --log\t# why\n\n    note\n# between\nexec make # all\n";
  const sheet = parseSheet(text);
  t.is(printSheet(sheet), text);
  t.like(sheet.entries[1], {
    instruction: 'merge',
    args: ['a b', '--log'],
    comment: '# why',
    note: 'note',
    line: 3,
  });
  t.is(
    printSheet({ entries: [{ ...sheet.entries[1], args: ['#1'] }] }),
    "merge '#1' # why\n\n  note\n\n",
  );
  for (const entry of [
    { args: ['a\nexec rm'] },
    { args: ['a'], comment: '#\nexec rm' },
    { instruction: 'exec', args: ['a\npause'] },
  ]) {
    t.throws(() => printSheet({ entries: [{ instruction: 'merge', ...entry }] }), {
      instanceOf: ReintegrateError,
    });
  }
});

test.serial(
  'a workspace gives the documents of the command, and says whose each event is',
  async (t) => {
    const box = Sandbox.create(t).at('ws');
    box.write({
      w: ['a', 'b'].map((name) => `repository ${name} x\nbase master --from=../repo\n`).join(''),
    });
    const workspace = openWorkspace(join(box.dir, 'w'), { env: box.env });
    const folders = [];
    const onProgress = ({ folder }) => folders.push(folder);
    const { verdict, lockChanged } = await workspace.rebuild({
      fetch: true,
      entry: 'b',
      jobs: 1,
      onProgress,
    });
    t.deepEqual([verdict, lockChanged, folders], ['done', true, ['b']]);
    t.deepEqual(
      await workspace.status({ entry: ['b'] }),
      box.json(0, '--workspace=w', '--entry=b'),
    );
    t.is((await workspace.rebuild({ locked: true })).verdict, 'failed');
    await t.throwsAsync(workspace.status({ entry: 'c' }), { instanceOf: ReintegrateError });
    await workspace.close();
  },
);
