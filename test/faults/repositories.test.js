// One story, in repositories as they come: a conflict, a fixup, a pick, a note, a replay and a status.
import test from 'ava';
import { execaSync } from 'execa';
import { Sandbox } from '../helpers/sandbox.js';

const names = { file: 'dir/"it\'s" é.txt', topic: 'tö"pic\'$x', branch: 'pü\'"' };

function prepare(t, options) {
  const box = Sandbox.create(t, options);
  box.commit({ [names.file]: 'base\n', 'outside/file': 'base\n' });
  box.topic('a', { [names.file]: 'from a\n', 'outside/file': 'from a\n' });
  box.topic(names.topic, { [names.file]: 'from b\n' });
  box.topic('fix');
  box.topic('picked');
  return box;
}

const topicsOf = (prefix) => ['a', names.topic, 'fix', 'picked'].map((name) => prefix + name);

function story(t, box, prefix = '') {
  const { file, branch } = names;
  const [a, topic, fix, picked] = topicsOf(prefix);
  box.sheet(
    branch,
    'base master',
    `merge ${a}`,
    `merge ${topic.replace(/['"]/g, '\\$&')}`,
    '  # one',
    '  ; two',
    `fixup ${fix}`,
    `pick ${picked}`,
  );
  t.deepEqual(box.json(1, '--rebuild', branch).steps[1], {
    instruction: 'merge',
    name: topic,
    outcome: 'conflict',
    commit: box.id(topic),
    conflicts: [file],
    conflictsWith: [a],
    replays: [],
  });
  box.stage({ [file]: 'resolved\n' });
  box.expect(0, '--continue');
  const describe = () => [
    box.id(`${branch}^{tree}`),
    box.git('rev-list', '--first-parent', '--no-commit-header', '--format=%B', `master..${branch}`),
  ];
  const [tree, messages] = describe();
  t.is(
    messages,
    `picked: change picked.txt\n\nMerge branch '${topic}' into ${branch}\n\n# one\n; two\n\nMerge branch '${a}' into ${branch}\n`,
  );
  t.is(
    box.git('show', ...[file, 'outside/file', 'fix.txt'].map((path) => `${branch}:${path}`)),
    'resolved\nfrom a\nfix',
  );
  box.expect(0, '--rebuild', '--autocontinue', '--fresh', '--test=test -f outside/file');
  t.deepEqual(describe(), [tree, messages]);
  t.like(box.json(0, '--status', '--exit-code').topics[1], { name: topic, state: 'up-to-date' });
  t.is(box.git('status', '--porcelain'), '');
}

test.serial('SHA-256, in a folder with an odd name', (t) => {
  story(t, prepare(t, { init: ['--object-format=sha256'], folder: 'my "repo" it\'s 100%é' }));
});

const hasReftable = execaSync('git', ['init', '-h'], { reject: false, all: true }).all.includes(
  '--ref-format',
);

(hasReftable ? test.serial : test.serial.skip)('reftable, which git has from 2.45', (t) => {
  story(t, prepare(t, { init: ['--ref-format=reftable'] }));
});

test.serial(
  'a linked work tree of a bare repository, and a branch that is checked out in another',
  (t) => {
    const box = prepare(t);
    box.sh(
      'git clone -q --bare . ../bare.git && git -C ../bare.git worktree add -q --detach ../one && git -C ../bare.git worktree add -q --detach ../two',
    );
    story(t, box.at('one'));
    for (const place of ['two', 'bare.git']) {
      box.at(place).git('branch', '-f', 'picked', 'fix');
      t.regex(
        box.at(place).expect(128, '--rebuild', '--autocontinue', names.branch).stderr,
        /is checked out at .*one/,
      );
    }
  },
);

test.serial('a partial, sparse clone', (t) => {
  const box = prepare(t);
  box.sh(
    'git config uploadpack.allowFilter true && git clone -q --sparse --filter=blob:none "file://$PWD" ../clone && git -C ../clone sparse-checkout set dir',
  );
  story(t, box.at('clone'), 'origin/');
  t.is(box.at('clone').sh('ls'), 'dir\nfile\nfix.txt\npicked.txt');
});

test.serial('a submodule as the repository', (t) => {
  const box = prepare(t);
  box.sh(
    'git init -q ../super && cd ../super && git -c protocol.file.allow=always submodule -q add "$HOME/repo" inner',
  );
  story(t, box.at('super/inner'), 'origin/');
});

test.serial('GIT_DIR and GIT_INDEX_FILE set as in a hook', (t) => {
  const box = prepare(t);
  Object.assign(box.env, {
    GIT_DIR: '.git',
    GIT_INDEX_FILE: '.git/index',
    GIT_LITERAL_PATHSPECS: '1',
  });
  story(t, box);
});

test.serial('a post-receive hook on the server', (t) => {
  const box = prepare(t);
  box.sh('git clone -q --bare . ../server.git');
  const server = box.at('server.git');
  server.sheet('pu', 'base master', 'merge a', 'merge fix -s recursive');
  server.script(
    'hooks/post-receive',
    'git reintegrate --rebuild --test="git diff --quiet HEAD" pu',
  );
  box.topic('a');
  box.git('push', '-q', '../server.git', 'a');
  t.is(server.id('pu^^2'), box.id('a'));
});

test.serial('German, with the configuration that users really have', (t) => {
  const box = prepare(t);
  Object.assign(box.env, { LANGUAGE: 'de', LANG: 'de_DE.UTF-8' });
  const config = {
    'merge.ff': 'only',
    'color.ui': 'always',
    'log.showSignature': 'true',
    'diff.noprefix': 'true',
    'core.commentChar': ';',
    'core.autocrlf': 'true',
    'rerere.autoUpdate': 'true',
    'commit.cleanup': 'strip',
    'merge.autoStash': 'true',
    'merge.conflictStyle': 'diff3',
    'status.showUntrackedFiles': 'no',
    'status.short': 'true',
    'core.splitIndex': 'true',
    'submodule.recurse': 'true',
    'i18n.logOutputEncoding': 'ISO-8859-1',
    'core.editor': 'false',
  };
  for (const [key, value] of Object.entries(config)) box.git('config', key, value);
  const git = box.git.bind(box);
  box.git = (...args) => git('-c', 'i18n.logOutputEncoding=UTF-8', ...args);
  story(t, box);
});

test.serial('a shallow clone is called shallow', (t) => {
  const box = prepare(t);
  box.commit({ later: 'text\n' });
  box.sh('git clone -q --depth=1 --no-single-branch "file://$PWD" ../clone');
  const clone = box.at('clone');
  for (const options of ['', ' -s recursive']) {
    clone.sheet('pu', 'base master', `merge origin/a${options}`);
    const { stderr } = clone.expect(128, '--rebuild', '--on-failure=skip', 'pu');
    t.regex(stderr, /shallow[^]*git fetch --unshallow/);
    t.notRegex(stderr, /unrelated/);
  }
});

test.serial('with no identity, sheets work and a rebuild says what to set', (t) => {
  const box = prepare(t);
  box.write({ '../.gitconfig': '[user]\nuseConfigOnly = true\n' });
  box.expect(0, '--create', 'pu', '--add=a', '--status');
  t.regex(box.expect(128, '--rebuild').stderr, /no identity[^]*git config user.name/);
  t.is(box.id('pu'), box.id('master'));
});

test.serial('a conflict in a file whose name is not UTF-8', (t) => {
  const box = Sandbox.create(t);
  const put = (text) => `echo ${text} >"$(printf 'caf\\351')" && git add -A`;
  box.sh(
    ['a', 'b']
      .map((name) => `git switch -q -c ${name} master && ${put(name)} && git commit -q -m ${name}`)
      .join('\n'),
  );
  box.sheet('pu', 'base master', 'merge a', 'merge b');
  t.regex(box.expect(1, '--rebuild', 'pu').stderr, /caf\\xe9/);
  box.sh(put('both'));
  box.expect(0, '--continue');
  const tree = box.id('pu^{tree}');
  box.expect(0, '--rebuild', '--autocontinue', '--fresh');
  t.is(box.id('pu^{tree}'), tree);
});
