// Whatever GNU patch applies under quilt, we apply, to the same files.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { applyHunks } from '../../src/patch/apply-hunks.ts';
import { parseDiffs } from '../../src/patch/file-diffs.ts';

const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.CASES ?? 200);

// With so few kinds of line, a hunk often fits in several places.
const line = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f', '', '\tg');
const edits = (maxLength) =>
  fc.array(
    fc.record({ at: fc.nat(40), removed: fc.nat(2), added: fc.array(line, { maxLength: 2 }) }),
    { maxLength },
  );
const damages = {
  none: (patch) => patch,
  'lost spaces': (patch) => patch.replace(/^ {1,2}(?=\t|$)/gm, ''),
  'line ends of Windows': (patch) => patch.replaceAll('\n', '\r\n'),
  indented: (patch) => patch.replace(/^(?=.)/gm, '  '),
  'lost last lines': (patch) => patch.replace(/(^ +\n)+$(?![^])/m, ''),
  'text around it': (patch) => `Subject: x\n\n---\n f | 2 +-\n\n${patch}-- \n2.39\n`,
};
const scene = fc.record({
  old: fc.array(line, { maxLength: 40, size: 'max' }),
  change: edits(4),
  drift: edits(2),
  isOpen: fc.tuple(fc.nat(7), fc.nat(7)),
  format: fc.constantFrom(
    '-u',
    '-u',
    '-u',
    '-U0',
    '-U1',
    '-U2',
    '-U5',
    '-c',
    '-C0',
    '-C1',
    '--normal',
  ),
  damage: fc.constantFrom('none', ...Object.keys(damages)),
  reverse: fc.nat(4),
});

const edited = (lines, list) =>
  list.reduce(
    (now, { at, removed, added }) => now.toSpliced(at % (now.length + 1), removed, ...added),
    lines,
  );
const textOf = (lines, isOpen) =>
  lines.join('\n') + (isOpen === 0 || lines.length === 0 ? '' : '\n');

const isGnu = execaSync('patch', ['--version'], { reject: false }).stdout?.startsWith('GNU');

(isGnu ? test : test.skip)(`hunks go where patch puts them, for seed ${seed}`, (t) => {
  const top = mkdtempSync(join(tmpdir(), 'reintegrate-test-'));
  t.teardown(() => rmSync(top, { recursive: true }));
  const scenes = fc.sample(scene, { seed, numRuns, unbiased: true });
  const path = (index, name) => join(top, String(index), name);
  const each = (script) =>
    execaSync('sh', ['-c', `for n in *; do cd $n; ${script}; cd ..; done`], { cwd: top });

  for (const [index, { old, change, drift, isOpen, format, reverse }] of scenes.entries()) {
    mkdirSync(join(top, String(index)));
    const [before, after] = [textOf(old, isOpen[0]), textOf(edited(old, change), isOpen[1])];
    const files = {
      one: reverse ? before : after,
      two: reverse ? after : before,
      f: textOf(edited(old, drift), isOpen[0]),
      options: `${format} ${reverse ? '' : '-R'}`,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(path(index, name), text);
  }
  each('read -r format _ <options; diff $format --label a/f --label b/f one two >diff');
  const ours = scenes.map(({ damage, format, reverse }, index) => {
    const made = readFileSync(path(index, 'diff'), 'latin1');
    const patch = damages[damage](format === '--normal' ? `Index: a/f\n${made}` : made);
    writeFileSync(path(index, 'diff'), patch);
    const content = readFileSync(path(index, 'f'), 'latin1');
    return {
      patch,
      content,
      apply: () => applyHunks(content, parseDiffs(patch, 1, !reverse).diffs[0].hunks),
      isEmpty: !made,
    };
  });
  each(
    'read -r _ back <options; patch -f -p1 $back -r - --no-backup-if-mismatch <diff >said 2>&1; echo $? >code',
  );

  const seen = { exact: 0, offset: 0, fuzz: 0, FAILED: 0 };
  for (const [index, { patch, content, apply, isEmpty }] of ours.entries()) {
    const [said, code, wanted] = ['said', 'code', 'f'].map((name) =>
      readFileSync(path(index, name), 'latin1'),
    );
    if (isEmpty || Number(code) > 1 || said.includes('No file to patch')) continue;
    const story = JSON.stringify({
      ...scenes[index],
      old: undefined,
      change: undefined,
      drift: undefined,
      content,
      patch,
      said,
    });
    t.notThrows(() => {
      const { content: got, rejected } = apply();
      t.deepEqual([got, rejected.length > 0], [wanted, code !== '0\n'], story);
    }, story);
    seen[/FAILED|fuzz|offset/.exec(said)?.[0] ?? 'exact']++;
  }
  t.true(
    Object.values(seen).every((times) => times > 0),
    JSON.stringify(seen),
  );
});
