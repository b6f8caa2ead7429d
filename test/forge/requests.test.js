// Requests from each kind of forge, from the list to the comment.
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

for (const kind of ['github', 'gitlab', 'gitea']) {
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
      t.is(checkTypes(forge).size, { github: 6, gitlab: 5, gitea: 5 }[kind]);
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
