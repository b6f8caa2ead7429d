import test from 'ava';
import { parseMergeOptions } from '../../src/model/merge-options.ts';

const parse = (line) =>
  parseMergeOptions(line.split(' '), (index) => ({ source: 'it', line: 1, column: index }));

test('each spelling becomes one canonical flag', (t) => {
  t.like(
    parse(
      '-s ours -sort --strategy=ort -Xours --strategy-option theirs -S -Skey --log --log=3 --ff-only -m Hi',
    ),
    {
      flags: [
        '--strategy=ours',
        '--strategy=ort',
        '--strategy=ort',
        '--strategy-option=ours',
        '--strategy-option=theirs',
        '--gpg-sign',
        '--gpg-sign=key',
        '--log',
        '--log=3',
      ],
      subject: 'Hi',
    },
  );
});

test('anything off the list is an error at its word', (t) => {
  for (const option of [
    '--squash',
    '--no-commit',
    '-F',
    '--file=/etc/passwd',
    '--edit',
    '--abort',
    '--strat=ours',
    '--',
    'second',
    'constructor',
    '--strategy=../x',
    '-s',
    '--log=x',
    '--signoff=1',
  ]) {
    t.is(t.throws(() => parse(`--log ${option}`), undefined, option).problems[0].at.column, 1);
  }
});
