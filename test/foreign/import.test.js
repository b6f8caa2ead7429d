// --import, on a file of each format.
import test from 'ava';
import { Sandbox } from '../helpers/sandbox.js';

const id = 'a'.repeat(40);
const examples = {
  'git-aggregator': {
    text: `# The shop.
./shop:
  defaults:
    depth: $DEPTH
  remotes:
    up: https://forge.example/up/shop.git
    me: https://forge.example/me/shop.git
  merges:
    - up 8.0
    - up refs/pull/12/head # faster
    - remote: me
      ref: \${VERSION}-fix
  shell_command_after: touch ran
`,
    sheet: `# The shop.
# Not carried over: defaults: {"depth":"$DEPTH"}
base 8.0 --from=https://forge.example/up/shop.git
pr 12 --from=https://forge.example/up/shop.git  # faster
pull https://forge.example/me/shop.git 8.0-fix
# Not carried over: shell_command_after: touch ran`,
    warning: /line 13: not carried over: shell_command_after/,
  },
  patchy: {
    text: `repo = "up/editor"
remote-branch = "main"
local-branch = "pu"
pull-requests = [
  # Icons
  "12",
  "145 @ ${id}",
]
patches = ["theme"]
`,
    sheet: `base main --from=https://github.com/up/editor
# Icons
pr 12 --from=https://github.com/up/editor
pr 145 --from=https://github.com/up/editor --at=${id}
# Not carried over: the patch theme`,
    warning: /line 9: not carried over: the patch theme/,
  },
  'git-assembler': {
    text: '# Nightly\nstage pu remotes/up/main\nmerge pu a remotes/me/b\nmerge other c\n',
    sheet: '# Nightly\nbase up/main\nmerge a\nmerge me/b',
    warning: /line 4: the rules of 'other' need a sheet of their own/,
  },
  'linux-next': {
    text: 'Name\tType\tUrl\n----\t----\t---\norigin\tgit\tgit://host.example/linux.git#master\nfixes\tgit://host.example/fixes.git#for-next\nold\tquilt\thttp://host.example/old/\n',
    sheet:
      'base master --from=git://host.example/linux.git  # origin\npull git://host.example/fixes.git for-next  # fixes\n# Not carried over: old quilt http://host.example/old/',
    warning: /line 5: not carried over: old quilt/,
  },
  Reintegrate: {
    text: '#!/bin/sh\n# master..seen\nMeta/Reintegrate "$@" <<\\EOF\nab/one~2\n### match next\ncd/two\n#cocci\nEOF\n',
    sheet:
      'base master\nmerge ab/one~2\ncommit\n\n  ### match next\n\nmerge cd/two\nfixup refs/merge-fix/cd/two\n# Not carried over: #cocci',
    warning: /line 7: not carried over: #cocci/,
  },
};

function importing(box, content, ...args) {
  box.write({ input: content });
  return box.attempt(['--import=input', ...args, 'pu'], { env: { VERSION: '8.0' } });
}

for (const [tool, { text, sheet, warning }] of Object.entries(examples)) {
  test(`the file of ${tool} imports, also as saved on Windows`, (t) => {
    const box = Sandbox.create(t);
    box.git('update-ref', 'refs/merge-fix/cd/two', 'HEAD');
    const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    for (const content of [text, windows, Buffer.from(windows, 'utf16le')]) {
      box.git('update-ref', '-d', 'refs/int/pu');
      const { exitCode, stderr } = importing(box, content);
      t.is(exitCode, 0, stderr);
      t.regex(stderr, warning);
      t.is(box.git('show', 'refs/int/pu:instructions').trimEnd(), sheet);
    }
    t.is(box.git('status', '--short'), '?? input');
  });
}

test('an entry is chosen, and a broken one does not keep it out', (t) => {
  const box = Sandbox.create(t);
  const entry = (key, indent = '  ') =>
    `./${key}:\n  remotes:\n    up: https://forge.example/${key}\n${indent}merges:\n    - up main\n`;
  const text = entry('one') + entry('two', ' ') + entry('three');
  t.regex(importing(box, text).stderr, /has 3 entries[^]*--entry/);
  t.regex(importing(box, text, '--entry=two').stderr, /line 9: bad YAML/);
  t.regex(importing(box, text, '--entry=three').stderr, /'.\/two' is passed over: bad YAML/);
  t.is(box.expect(0, '--cat', 'pu').stdout, 'base main --from=https://forge.example/three');
});

test('what cannot be imported is refused with its cause, and the sheet stays', (t) => {
  const box = Sandbox.create(t);
  box.sheet('pu', 'base master');
  const levels = Array.from(
    { length: 12 },
    (_, at) => `  l${at + 1}: &l${at + 1} [${`*l${at},`.repeat(9)}]\n`,
  );
  const refused = [
    [`a:\n  l0: &l0 [x]\n${levels.join('')}  merges: *l12\n`, /without aliases/],
    [`a:\n  merges: []\n${'#'.repeat(8 * 2 ** 20)}`, /8 MiB/],
    [
      examples['git-aggregator'].text.replace('VERSION', 'UNSET'),
      /line 11: the variable UNSET is not set/,
    ],
    ['repo = "a/b"\npull-requests = [\n', /line \d/],
    [examples.Reintegrate.text.replace(/EOF\n$/, ''), /has no end/],
    ['Dear reader,\n', /no format that --import knows/],
  ];
  for (const [content, message] of refused) {
    const { exitCode, stderr } = importing(box, content);
    t.is(exitCode, 128);
    t.regex(stderr, message);
  }
  t.is(box.expect(0, '--cat', 'pu').stdout, 'base master');
});

test('each file is read as its own tool reads it', (t) => {
  const box = Sandbox.create(t);
  const cases = [
    [
      'a:\n  merges: [o x]\na:\n  remotes:\n    o: ../old\n    o: ../new\n  merges: [o main, o pull/7/head]\n',
      'base main --from=../new\npr 7 --from=../new',
    ],
    ['stage pu main\nmerge pu fix#see ticket\n', 'base main\nmerge fix  #see ticket'],
    [
      'repo = "up/app"\nremote-branch = "v1"\nbranches = ["me/app"]\n',
      'base v1 --from=https://github.com/up/app\npull https://github.com/me/app main',
    ],
    ['rebase topic main\nstage pu main\n', '# Not carried over: rebase topic main\nbase main'],
  ];
  for (const [content, sheet] of cases) {
    t.notRegex(importing(box, content).stderr, /fatal|--entry/);
    t.is(box.expect(0, '--cat', 'pu').stdout, sheet);
  }
});

test('with no name, neither the default branch gets the sheet, nor one that the file is not for', (t) => {
  const box = Sandbox.create(t);
  box.write({ patchy: examples.patchy.text, assembly: 'stage pu main\n' });
  t.regex(box.expect(128, '--import=assembly').stderr, /'master' would get the sheet/);
  box.git('switch', '-q', '-c', 'mine');
  t.regex(box.expect(128, '--import=patchy').stderr, /line 3: the file is for the branch 'pu'/);
  t.is(box.expect(0, '--list').stdout, '');
});
