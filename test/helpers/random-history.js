// Seeded random histories: renames, modes, binaries, symlinks, attributes, criss-cross merges and
// conflicts. They are written with fast-import, so that many can be tried.
import fc from 'fast-check';

const paths = ['one', 'two', 'dir/three', 'dir/four', 'dir/deep/fünf', 'other/six six'];
const rules = [
  '* merge=union',
  'one -merge',
  'three merge=union',
  '* conflict-marker-size=12',
  'four binary',
  '* text eol=crlf',
  '\ufeff* -merge',
  'ONE merge=union',
];
const lineCount = 24;

/** What real repositories have, as commands for one that holds a history. */
export const circumstances = {
  'a file of attributes':
    "echo 'two merge=union' >~/rules && git config core.attributesFile ~/rules",
  'case that does not count': 'git config core.ignoreCase true',
  'a replace ref': 'git replace t1 t0',
  'a relative folder of hooks':
    'git config core.hooksPath .hooks && echo .hooks >.git/info/exclude',
  'a graft':
    'git config advice.graftFileDeprecated false && git rev-parse t2 base | xargs >.git/info/grafts',
  'a replace ref that is turned off': 'git replace t3 t2 && git config core.useReplaceRefs false',
  'another encoding': 'git config i18n.commitEncoding ISO-8859-1',
};

const path = fc.constantFrom(...paths);
const edit = fc.record({ kind: fc.constant('edit'), path, line: fc.constantFrom(0, 8, 16, 23) });
const change = fc.oneof(
  { weight: 8, arbitrary: edit },
  fc.record({
    kind: fc.constantFrom(
      'remove',
      'rename',
      'mode',
      'binary',
      'symlink',
      'folder',
      'add',
      'move-dir',
    ),
    path,
  }),
  fc.record({
    kind: fc.constant('rules'),
    path: fc.constantFrom('.gitattributes', 'dir/.gitattributes'),
    rule: fc.constantFrom(...rules),
  }),
);
const changes = fc.array(change, { minLength: 1, maxLength: 3 });
const topic = fc.record({
  commits: fc.array(changes, { minLength: 1, maxLength: 2 }),
  instruction: fc.constantFrom('merge', 'merge', 'merge', 'merge', 'pick', 'fixup'),
  options: fc.constantFrom('', '', '', ' --log', ' --log=1 -m Title', ' -X theirs'),
  crissCross: fc.boolean(),
});

export function randomHistories(seed, numRuns) {
  return fc.sample(
    fc.record({ base: changes, topics: fc.array(topic, { minLength: 4, maxLength: 7 }) }),
    { seed, numRuns },
  );
}

/** Writes the branches `base` and `t0`, `t1`, ..., and returns the lines of a sheet for them. */
export function writeHistory(box, { base, topics }) {
  const stream = [];
  const commit = (branch, files, parents) => {
    const mark = stream.length + 1;
    const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
    stream.push(
      [
        `commit refs/heads/${branch}\nmark :${mark}\ncommitter Other <other@example.com> ${1_600_000_000 + mark} +0100\n`,
        data(`${branch}: commit ${mark}\n\nBody\n`),
        ...parents.map((parent, index) => `${index ? 'merge' : 'from'} :${parent}\n`),
        'deleteall\n',
        ...Object.entries(files).map(
          ([name, { mode, text }]) => `M ${mode} inline ${name}\n${data(text)}`,
        ),
      ].join(''),
    );
    return mark;
  };
  const start = Object.fromEntries(
    paths.map((name) => [
      name,
      {
        mode: '100644',
        text: Array.from({ length: lineCount }, (_, line) => `${name} ${line}\n`).join(''),
      },
    ]),
  );
  // From 2.40, `git hash-object` refuses a tree with this in it.
  start['.gitignore'] = { mode: '120000', text: 'one' };
  const root = commit('base', start, []);
  commit('base', applied(start, base, 'base'), [root]);
  const leftFiles = applied(start, [{ kind: 'edit', path: 'two', line: 4 }], 'left');
  const rightFiles = applied(start, [{ kind: 'edit', path: 'two', line: 4 }], 'right');
  const crossed = [commit('left', leftFiles, [root]), commit('right', rightFiles, [root])];

  const lines = topics.map(({ commits, instruction, options, crissCross }, index) => {
    const name = `t${index}`;
    let files = crissCross ? [leftFiles, rightFiles][index % 3 === 2 ? 1 : 0] : start;
    let tip = crissCross ? commit(name, files, index % 2 ? crossed : crossed.toReversed()) : root;
    for (const list of commits) tip = commit(name, (files = applied(files, list, name)), [tip]);
    return `${instruction} ${name}${instruction === 'merge' ? options : ''}\n  à propos de ${name}`;
  });
  box.sh('git fast-import --quiet', { input: stream.join('') });
  return ['base base', ...lines];
}

function applied(before, list, author) {
  const files = { ...before };
  for (const { kind, path, line, rule } of list) {
    const file = files[path];
    if (kind === 'rules') files[path] = { mode: '100644', text: `${rule}\n` };
    if (kind === 'add') files[`${path}.new`] = { mode: '100644', text: `${author}\n` };
    if (kind === 'move-dir') {
      for (const name of Object.keys(files).filter((each) => each.startsWith('dir/'))) {
        files[name.replace('dir/', 'moved/')] = files[name];
        delete files[name];
      }
    }
    if (!file) continue;
    if (['remove', 'rename', 'folder'].includes(kind)) delete files[path];
    if (kind === 'rename') files[`${path}-${author}`] = file;
    if (kind === 'folder') files[`${path}/inner`] = { mode: '100644', text: `${author}\n` };
    if (kind === 'mode' && file.mode === '100644') files[path] = { ...file, mode: '100755' };
    if (kind === 'binary') files[path] = { mode: '100644', text: `\0${author}` };
    if (kind === 'symlink') files[path] = { mode: '120000', text: author };
    if (kind === 'edit' && file.text.endsWith('\n')) {
      files[path] = { ...file, text: file.text.split('\n').with(line, author).join('\n') };
    }
  }
  return files;
}
