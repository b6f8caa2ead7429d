// Requests from the stand-ins for GitHub and GitLab, from the list to the proposal.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { Forge, token } from '../helpers/forge.js';
import { project } from '../helpers/sandbox.js';

const nightly = '--fetch --rebuild --on-failure=skip --autocontinue --comment pu';

/** Throws unless each field that the server has sent is in the published type, with a value of its kind. */
function checkTypes({ box, dialect, answers }) {
  const folder = box.at('types');
  const distinct = new Set(
    answers.map(
      ([type, value]) => `(${JSON.stringify(value)}) satisfies Some<Published['${type}']>;`,
    ),
  );
  folder.write({
    'answers.mts': `${dialect.types}
      type Some<T> = T extends (infer E)[] ? Some<E>[] : T extends object ? { [K in keyof T as string extends K ? never : K]?: Some<T[K]> } : T;
      // @ts-expect-error: a field that the forge does not have
      ({ title: '', heading: '' }) satisfies Some<Published['Listed']>;
      ${[...distinct].join('\n')}`,
  });
  symlinkSync(join(project, 'node_modules'), join(folder.dir, 'node_modules'));
  folder.sh(
    'node node_modules/typescript/bin/tsc --noEmit --strict --skipLibCheck --module nodenext answers.mts',
  );
  return new Set(answers.map(([type]) => type));
}

for (const kind of ['github', 'gitlab']) {
  test.serial(
    `${kind}: filters choose the requests, and the answers are of the published types`,
    async (t) => {
      const forge = await Forge.start(t, kind);
      forge.push(
        { number: 1, passes: true },
        { number: 2, labels: ['ready', 'risky'], passes: false },
        { number: 3, labels: [], author: 'other' },
        { number: 4, draft: true },
        { number: 5, target: 'release' },
        { number: 6, state: 'closed' },
      );
      for (const number of [1, 2]) forge.set(number, { approved: forge.requests.get(number).head });
      forge.push({ number: 2, content: 'after the approval' });
      const wanted = {
        'pr --label=Ready': [1, 2, 5],
        'pr --label=ready --drafts --not-label=risky --target=master': [1, 4],
        'pr --author=other --author=nobody': [3],
        'pr --label=ready --except=2': [1, 5],
        'pr --label=unknown': [],
        'pr --approved': [1],
        'pr --checks-pass': [1],
        'pr 6': [6],
      };
      for (const [line, numbers] of Object.entries(wanted)) {
        forge.box.sheet('pu', 'base master', line);
        await forge.expect(0, '--fetch --rebuild pu');
        t.deepEqual(forge.builtIn(), numbers, line);
      }
      forge.push({ number: 7, file: '6.txt' });
      await forge.expect(2, `--add=pr/7 ${nightly}`);
      await forge.expect(0, '--push --propose pu');
      t.is(checkTypes(forge).size, { github: 8, gitlab: 5 }[kind]);
    },
  );

  test.serial(
    `${kind}: a proposal is opened and updated, and its landing closes requests`,
    async (t) => {
      const forge = await Forge.start(t, kind);
      const { box } = forge;
      const command = '--fetch --rebuild --no-checkout --push --propose --format=json pu';
      const run = async () => JSON.parse((await forge.expect(0, command)).stdout);
      forge.push({ number: 1 }, { number: 2, target: 'release' }, { number: 3, labels: [] });
      box.sheet('pu', 'base origin/master', 'pr --label=ready');
      t.like((await run()).proposal, { number: 4, title: 'Combine the topics of pu' });
      for (const number of [3, 4]) forge.set(number, { labels: ['ready'] });
      await run();
      t.deepEqual(forge.requests.get(4).body.match(/(?<=^- )[#!]\d/gm).length, 3);

      box.sh('git merge -q --squash pu && git commit -q -m squash && git push -q origin master');
      forge.set(4, { state: 'merged', head: box.id('pu'), mergeCommit: box.id('master') });
      forge.override({ '/3$': ({ method }) => method !== 'GET' && [500] });
      t.regex((await forge.expect(128, command)).stderr, /close it by hand[^]*--propose pu/);
      forge.override({});
      t.like(await run(), { proposal: null, closedRequests: [{ number: 3, state: 'closed' }] });
      t.deepEqual(
        [forge.openOnes(), forge.comments].map((list) => list.map(({ number }) => number)),
        [[2], [1, 3]],
      );
    },
  );

  test.serial(
    `${kind}: 250 requests build from a shallow clone, with one comment, and then nothing changes`,
    async (t) => {
      const forge = await Forge.start(t, kind);
      const numbers = Array.from({ length: 250 }, (_, index) => index + 1);
      const clashing = { 20: { file: 'file', title: 'First @all' }, 200: { file: 'file' } };
      forge.push(...numbers.map((number) => ({ number, ...clashing[number] })));
      forge.box.sh(
        'for i in $(seq 60); do git commit -q --allow-empty -m "later $i"; done && git push -q origin master',
      );
      forge.box.sheet('pu', 'base origin/master', 'pr --label=ready');
      forge.box.sh(
        'git push -q origin refs/int/pu && git clone -q --depth=1 "file://$HOME/origin.git" ../job',
      );
      const box = forge.box.at('job');
      forge.configure(box);

      await forge.expect(2, `${nightly} --push`, { box });
      t.deepEqual(
        forge.builtIn(forge.bare),
        numbers.filter((number) => !clashing[number]),
      );
      t.is(forge.bare.git('show', 'pu:file'), '20');
      t.deepEqual(
        forge.comments.map(({ number }) => number),
        [200],
      );
      t.regex(forge.comments[0].body, /conflicts with [#!]20 `First @\u200dall`[^]*- `file`/);

      const refs = forge.bare.git('for-each-ref');
      forge.calls = [];
      await forge.expect(2, `${nightly} --push`, { box });
      t.is(forge.bare.git('for-each-ref'), refs);
      t.deepEqual(
        forge.calls.filter(({ method }) => method !== 'GET'),
        [],
      );
      t.is(
        box.sh(
          `{ find .git -type f -exec cat {} +; git cat-file --batch-all-objects --batch; } | grep -ac ${token} || :`,
        ),
        '0',
      );
    },
  );

  test.serial(
    `${kind}: the comment reproduces the conflict, and is edited when that changes or ends`,
    async (t) => {
      const forge = await Forge.start(t, kind);
      const { box } = forge;
      forge.push(
        { number: 1, file: 'file' },
        { number: 2, file: 'file' },
        { number: 3, file: 'other' },
      );
      forge.comment(2, '<!-- git-reintegrate: pu -->\nSomebody has copied the marker.', true);
      box.sheet('pu', 'base origin/master', 'pr 1', 'pr 3', 'pr 2');
      await forge.expect(2, nightly);
      const ours = forge.comments[1];
      box.sh('git clone -q ../origin.git ../author');
      t.regex(
        box.at('author').sh(`(${/```sh\n([^]*)\n```/.exec(ours.body)[1]}) || git status --short`),
        /UU file$/,
      );

      forge.push({ number: 2, file: 'other' });
      await forge.expect(2, nightly);
      t.regex(ours.body, /[#!]1 .*[#!]3 /);
      await forge.expect(0, `--remove=pr/1 --remove=pr/3 ${nightly}`);
      t.regex(ours.body, /is in `pu` now/);
      t.is(forge.comments.length, 2);
    },
  );
}

/** Runs the nightly, and lands its proposal as a squash. */
function proposing(forge, name) {
  const { box } = forge;
  const run = () => forge.expect(0, `--fetch --rebuild --no-checkout --push --propose ${name}`);
  const proposal = () => forge.openOnes().find(({ branch }) => branch === name);
  const squash = (rev = name) => {
    box.sh(
      `git merge -q --squash ${rev} && git commit -q -m squash && git push -q origin master +${rev}:refs/keep/it`,
    );
    const facts = { state: 'merged', head: box.id(rev), mergeCommit: box.id('master') };
    forge.set(proposal().number, facts);
  };
  return { run, proposal, squash, open: () => forge.openOnes().map(({ number }) => number) };
}

test.serial('a request that another one brings is listed as in, and closed', async (t) => {
  const forge = await Forge.start(t, 'github');
  const { run, proposal, squash, open } = proposing(forge, 'pu');
  forge.push({ number: 1, passes: false });
  forge.requests.set(2, { head: forge.requests.get(1).head });
  forge.push({ number: 2, passes: true });
  forge.box.sheet('pu', 'base origin/master', 'pr --checks-pass');
  t.regex((await run()).stderr, /another topic brings 'pr\/1' into 'pu', though the check/);
  t.regex(proposal().body, /^- #1 .*, as part of another topic, though `the check/m);
  t.notRegex(proposal().body, /Left out/);
  squash();
  await run();
  t.deepEqual(open(), []);
});

test.serial(
  'a proposal of an append-only branch has all that its builds have merged',
  async (t) => {
    const forge = await Forge.start(t, 'github');
    const { run, proposal, squash, open } = proposing(forge, 'next');
    forge.push(...[1, 2, 3].map((number) => ({ number, passes: true })));
    forge.box.git('branch', 'next');
    forge.box.sheet('next', 'merge origin/master', 'pr --label=ready --checks-pass');
    await run();
    forge.set(1, { labels: [] });
    forge.push({ number: 2, content: 'broken', passes: false }, { number: 3, file: 'more' });
    await run();
    t.regex(
      proposal().body,
      /In \(3\)\n\n- #1 .*\n- #2 .*, held back\n[^]*The newest version of #2/,
    );
    squash();
    t.regex((await run()).stdout, /nothing to combine/);
    t.deepEqual(open(), [2]);
  },
);

test.serial(
  'what a reviewer has taken out stays open, and the rest is closed though a new proposal is there',
  async (t) => {
    const forge = await Forge.start(t, 'github');
    const { box } = forge;
    const { run, squash, open } = proposing(forge, 'pu');
    forge.push({ number: 1 }, { number: 2 });
    box.sheet('pu', 'base origin/master', 'pr --label=ready');
    await run();
    box.topic('reviewed', { '2.txt': null, file: 'tidied\n' }, 'pu');
    squash('reviewed');
    forge.add({ branch: 'pu', target: 'master', title: 'By hand' });
    t.regex((await run()).stderr, /request 2 was part of request 3, but stays open: .*taken out/);
    t.deepEqual(open(), [2, 4]);
  },
);

test.serial('a request stays open if its line was put back, or resolved away', async (t) => {
  const forge = await Forge.start(t, 'github');
  const { box } = forge;
  const { run, proposal, squash, open } = proposing(forge, 'pu');
  box.commit({ versions: 'one 1\ntwo 1\n' });
  box.git('push', '-q', 'origin', 'master');
  forge.push(
    { number: 1, file: 'versions', content: 'one 2\ntwo 1' },
    { number: 2, file: 'versions', content: 'one 1\ntwo 2' },
    ...[3, 4].map((number) => ({ number, file: 'file' })),
  );
  const rules = ['resolve versions lines', 'resolve file theirs'];
  box.sheet('pu', 'base origin/master', ...rules, 'pr --label=ready');
  await run();
  box.topic('reviewed', { versions: 'one 2\ntwo 1\n', more: 'more\n' }, 'pu');
  box.git('push', '-q', 'origin', 'reviewed:pu');
  await forge.expect(0, '--fetch --propose pu');
  t.deepEqual(proposal().body.match(/#\d(?=.*taken out)|by hand/gm), ['#2', '#3', 'by hand']);
  squash('reviewed');
  await forge.expect(0, '--fetch --propose pu');
  t.deepEqual(open(), [2, 3]);
});

test.serial('each proposal of an append-only branch has only its own requests', async (t) => {
  const forge = await Forge.start(t, 'github');
  const { box } = forge;
  const { run, proposal, squash, open } = proposing(forge, 'next');
  forge.push({ number: 1 });
  box.git('branch', 'next');
  box.sheet('next', 'merge origin/master', 'pr --label=ready');
  await run();
  squash();
  await run();
  forge.set(1, { state: 'open', labels: [] });
  forge.push({ number: 3 });
  box.sh('git clone -q --depth=1 "file://$HOME/origin.git" ../job');
  forge.configure(box.at('job'));
  await forge.expect(0, '--fetch --rebuild --push --propose next', { box: box.at('job') });
  t.deepEqual(proposal().body.match(/^- #\d/gm), ['- #3']);

  box.git('fetch', '-q');
  t.regex((await forge.expect(1, '--propose next')).stderr, /builds .* that you have not fetched/);
  squash('origin/next');
  await run();
  t.deepEqual(open(), [1]);
});

test.serial('two proposals that land between runs both close their requests', async (t) => {
  const forge = await Forge.start(t, 'gitlab');
  const { run, squash, open } = proposing(forge, 'pu');
  forge.push({ number: 1 });
  forge.box.sheet('pu', 'base origin/master', 'pr --label=ready');
  await run();
  squash();
  forge.push({ number: 3 });
  await forge.expect(0, '--fetch --rebuild --no-checkout --push pu');
  forge.add({ branch: 'pu', target: 'master', title: 'By hand' });
  squash();
  await run();
  t.deepEqual(open(), []);
});

test.serial(
  'a lock file that is written anew, a fixup and a stack land over two proposals',
  async (t) => {
    const forge = await Forge.start(t, 'gitlab');
    const { box } = forge;
    const { run, proposal, squash, open } = proposing(forge, 'pu');
    box.git('config', 'integration.allowExec', 'true');
    forge.push({ number: 1, file: 'lock', branch: 'lower' }, { number: 2, file: 'lock' });
    forge.requests.set(3, { head: forge.requests.get(1).head });
    forge.push({ number: 3, target: 'lower', labels: [] });
    forge.bare.git('branch', 'lower', forge.requests.get(1).head);
    box.topic('glue');
    const lines = ['resolve lock exec echo anew >lock', 'pr --label=ready', 'fixup glue'];
    box.sheet('pu', 'base origin/master', ...lines);
    await run();
    t.regex(proposal().body, /^- `fixup glue`$/m);
    squash();
    box.sheet('pu', 'base origin/master', ...lines.slice(0, 2));
    await run();
    t.deepEqual(open(), [3]);
    forge.set(3, { labels: ['ready'] });
    await run();
    squash();
    await run();
    t.deepEqual(open(), []);
  },
);

test.serial(
  'the listed commit is merged, with its title, and builds again offline in another clone',
  async (t) => {
    const forge = await Forge.start(t, 'github');
    const { box } = forge;
    forge.push({ number: 7, title: 'Accept \u001b[31mCRLF\nnow' });
    const listed = forge.requests.get(7).head;
    forge.push({ number: 7, content: 'pushed since' });
    forge.set(7, { head: listed });
    box.sheet('pu', 'base origin/master', 'pr --label=ready');
    await forge.expect(0, '--fetch --rebuild --push pu');
    t.is(box.id('pu^2'), listed);
    t.is(
      box.git('log', '-1', '--format=%b', 'pu').trim(),
      'Request 7, by author: Accept  [31mCRLF now',
    );
    t.regex(box.expect(0, '--status', 'pu').stdout, /#7 Accept .* now, by author/);
    t.like(box.json(0, '--status', 'pu').topics[0], {
      name: 'pr/7',
      request: { number: 7, author: 'author', state: 'open' },
    });

    box.sh(
      'git clone -q --no-local ../origin.git ../other && git -C ../other fetch -q origin "refs/int/*:refs/int/*" "refs/reintegrate/builds/*:refs/reintegrate/builds/*"',
    );
    box.sh('mv ../origin.git ../gone');
    const other = box.at('other');
    other.expect(0, '--rebuild', '--fresh', 'pu');
    t.is(other.id('pu^{tree}'), box.id('pu^{tree}'));
  },
);

test.serial(
  '--prune removes what has landed by any route, and reports what was only closed',
  async (t) => {
    const forge = await Forge.start(t, 'github');
    const { box } = forge;
    forge.push(...[1, 2, 3, 4, 5].map((number) => ({ number })));
    box.sheet('pu', 'base origin/master', 'pr 1', 'pr 2', 'pr 3', 'pr 4', 'pr 5');
    box.sh('git pull -q --no-rebase --no-ff --no-edit origin refs/pull/1/head');
    box.commit({ '2.txt': '2\n' }, 'landed by a bot');
    box.commit({ '3.txt': 'mended while merging\n' });
    box.git('push', '-q', 'origin', 'master');
    forge.set(1, { state: 'merged', mergeCommit: box.id('master~2') });
    forge.set(2, { state: 'closed' });
    forge.set(3, { state: 'merged', mergeCommit: box.id('master') });
    forge.set(4, { state: 'closed' });
    t.regex(
      (await forge.expect(0, '--fetch --prune pu')).stderr,
      /'pr\/4' was closed without landing/,
    );
    t.is(box.expect(0, '--cat', 'pu').stdout, 'base origin/master\npr 4\npr 5');
  },
);

test.serial('a request that was approved graduates as it was approved', async (t) => {
  const forge = await Forge.start(t, 'github');
  const { box } = forge;
  forge.push({ number: 4 });
  const approved = forge.requests.get(4).head;
  forge.set(4, { approved });
  box.git('branch', 'next');
  box.sheet('next', 'merge master');
  box.sheet('pu', 'base master', 'pr --approved');
  await forge.expect(0, '--fetch --graduate=pr/4 --onto=next pu');
  forge.push({ number: 4, content: 'unreviewed' });
  await forge.expect(0, '--fetch --rebuild --all');
  t.is(box.id('next^2'), approved);
});

test.serial('a request that no query matches keeps its own line through changes', async (t) => {
  const forge = await Forge.start(t, 'github');
  const { box } = forge;
  forge.push({ number: 1, labels: ['pu'] }, { number: 4, labels: [] });
  box.sheet('pu', 'base master', 'pr --label=pu', 'pr 4');
  await forge.expect(0, '--fetch --rebuild pu');
  for (const [away, back] of [
    ['--pin=pr/4', '--unpin'],
    ['--park=pr/4', '--add=pr/4 --pin=pr/4 --unpin'],
    ['--remove=pr/4', '--add'],
  ]) {
    await forge.expect(0, `${away} pu`);
    await forge.expect(0, `${back}=pr/4 --fetch --rebuild pu`);
    t.is(box.id('pu^2'), forge.requests.get(4).head);
  }
});

test.serial('a request that was reverted is no longer said to be in', async (t) => {
  const forge = await Forge.start(t, 'github');
  const { box } = forge;
  forge.push({ number: 1, file: 'same' }, { number: 2, file: 'same' });
  box.git('branch', 'next');
  box.sheet('next', 'merge master', 'pr 1', 'pr 2');
  await forge.expect(2, '--fetch --rebuild --on-failure=skip --comment next');
  await forge.expect(0, '--revert=pr/1 next');
  await forge.expect(0, '--rebuild --comment next');
  t.regex(forge.comments[0].body, /is in `next` now/);
  await forge.expect(0, '--revert=pr/2 --comment next');
  t.regex(forge.comments[0].body, /no longer asks/);
});

test.serial(
  'a request that was made for another branch is named, and does not graduate',
  async (t) => {
    const forge = await Forge.start(t, 'github');
    const { box } = forge;
    box.topic('develop');
    box.sh('git push -q origin develop && git branch next master');
    forge.requests.set(1, { head: box.id('develop') });
    forge.push({ number: 1, target: 'develop' }, { number: 2, target: 'develop' });
    box.sheet('next', 'merge master');
    box.sheet('pu', 'base master', 'pr 1', 'pr 2');
    const { stderr } = await forge.expect(0, '--fetch --rebuild pu');
    t.regex(stderr, /'pr\/1' was made for 'develop', and brings 1 commit of that branch into 'pu'/);
    t.notRegex(stderr, /'pr\/2' was made/);
    await forge.expect(128, '--graduate=pr/1 --onto=next pu');
    t.is(box.id('next'), box.id('master'));

    for (const lines of [['base develop'], ['base master', 'merge develop']]) {
      box.sheet('pu', ...lines, 'pr 1');
      t.notRegex((await forge.expect(0, '--rebuild pu')).stderr, /was made for/);
    }
  },
);

test.serial(
  "a pinned request has landed once the base has the forge's commit for it",
  async (t) => {
    const forge = await Forge.start(t, 'github');
    const { box } = forge;
    forge.push({ number: 1 });
    box.sheet('pu', 'base master', 'pr 1');
    await forge.expect(0, '--fetch --rebuild --no-checkout pu');
    await forge.expect(0, '--pin=pr/1 pu');
    forge.push({ number: 1, content: 'reviewed' });
    box.commit({ '1.txt': 'changed as it was merged\n' });
    forge.set(1, { state: 'merged', mergeCommit: box.id('master') });
    await forge.expect(0, '--fetch --prune --rebuild pu');
    t.is(box.id('pu'), box.id('master'));
    t.is(box.sh('git reintegrate --cat pu'), 'base master');
  },
);

test.serial(
  'a workspace names the line of a closed request, and --locked asks no forge',
  async (t) => {
    const forge = await Forge.start(t, 'github');
    forge.push({ number: 1 }, { number: 2 }, { number: 3, labels: [] });
    const box = forge.box.at('ws');
    box.write({
      w: 'repository app x\nbase master --from=' + forge.bare.dir + '\npr --label=ready\npr 3\n',
    });
    box.sh(
      'git config -f ../repo/.git/config --get-regexp ^integration | xargs -L1 git config --global',
    );
    const run = async (code, args) =>
      (await forge.expect(code, `--workspace=w ${args}`, { box })).stdout;
    await run(0, '--fetch --rebuild');
    const [built, lock] = [box.at('ws/app').id('HEAD'), box.read('w.lock')];
    forge.set(1, { title: 'Another title' });
    forge.set(3, { state: 'closed' });
    t.regex(await run(0, '--fetch --rebuild --status'), /w:4: .*origin.pr.3 was closed/);
    t.is(box.read('w.lock'), lock);

    forge.set(2, { labels: [] });
    forge.calls.length = 0;
    box.sh('rm -rf app');
    await run(0, '--rebuild --locked');
    t.is(box.at('ws/app').id('HEAD'), built);
    t.deepEqual(forge.calls, []);
  },
);
