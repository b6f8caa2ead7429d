import test from 'ava';
import { meaning, parse } from '../helpers/sheets.js';

const problemsOf = (t, text) => t.throws(() => parse(text)).problems;

test('every instruction parses, with its line', (t) => {
  const sheet = parse(
    '. it\'s "parked\nbase master\n# comment\nmerge a -s ours\nfixup b\npick c\ncommit\npause\n.\n',
  );
  t.deepEqual(meaning(sheet), [
    ['.', ['it\'s "parked'], ''],
    ['base', ['master'], ''],
    ['merge', ['a', '-s', 'ours'], ''],
    ['fixup', ['b'], ''],
    ['pick', ['c'], ''],
    ['commit', [], ''],
    ['pause', [], ''],
    ['.', [], ''],
  ]);
  t.deepEqual(
    sheet.entries.map((entry) => entry.line),
    [1, 2, 4, 5, 6, 7, 8, 9],
  );
});

test('words are quoted as in a shell, and nothing is expanded', (t) => {
  const [[, args]] = meaning(
    parse(String.raw`merge a\ b 'c "d\' "e \"f\" \g\\" it\'s $HOME* '' x'y z'"w"`),
  );
  t.deepEqual(args, ['a b', 'c "d\\', 'e "f" \\g\\', "it's", '$HOME*', '', 'xy zw']);
});

test('a note loses its common indent and keeps its paragraphs', (t) => {
  const [entry] = parse('commit\n\n    one\n      two\n# not this\n\n    # three\n\n').entries;
  t.is(entry.note, 'one\n  two\n\n# three');
});

test('tabs mixed with spaces leave no indent in a note', (t) => {
  t.is(parse('commit\n\tone\n  two\n').entries[0].note, 'one\ntwo');
});

test('the configured comment character counts, and # still does', (t) => {
  t.deepEqual(meaning(parse('; one\n# two\nbase master\n', ';')), [['base', ['master'], '']]);
});

test('a comment may follow the arguments, but a # in an argument or in text is no comment', (t) => {
  const sheet = parse(
    `base a\t#it's "x\nmerge #1 -m #2 # b\nmerge a#b -m 'c #d' #\nexec e # f\ncommit # g\n`,
  );
  t.deepEqual(
    sheet.entries.map(({ args, comment }) => [...args.map((word) => word.value), comment]),
    [
      ['a', `\t#it's "x`],
      ['#1', '-m', '#2', ' # b'],
      ['a#b', '-m', 'c #d', ' #'],
      ['e # f', ''],
      ['# g', ''],
    ],
  );
});

test('an unknown instruction gets its place and a suggestion', (t) => {
  t.deepEqual(problemsOf(t, 'base master\nmrege a\n'), [
    {
      message: "unknown instruction 'mrege'",
      at: { source: "sheet 'pu'", line: 2, column: 1, length: 5, text: 'mrege a' },
      hints: ["did you mean 'merge'?"],
    },
  ]);
});

test('every bad line is reported at once', (t) => {
  const problems = problemsOf(t, "merge\npick a b\nmerge 'a\n.merge a\n");
  t.deepEqual(
    problems.map(({ message, at }) => [at.line, at.column, message]),
    [
      [1, 6, "'merge' needs an argument"],
      [2, 8, "unexpected text after 'pick'"],
      [3, 9, 'the line ends inside a quote, or after a backslash'],
      [4, 1, "unknown instruction '.merge'"],
    ],
  );
});

test('20,000 instructions parse, and one more is refused', (t) => {
  t.is(parse('merge a\n'.repeat(20_000)).entries.length, 20_000);
  t.throws(() => parse('merge a\n'.repeat(20_001)), { message: /20,000/ });
});

test('a note may fill 8 MiB, and no more', (t) => {
  const note = ' x\n'.repeat(2_700_000);
  t.is(parse(`commit\n${note}`).entries[0].note.length, 2 * 2_700_000 - 1);
  t.throws(() => parse(`commit\n${note}${' x\n'.repeat(100_000)}`), { message: /8 MiB/ });
});
