import test from 'ava';
import { execaSync } from 'execa';
import { isBranchName } from '../../src/git/refs.ts';

test('branch names are judged as git judges them', (t) => {
  const names = [
    'a',
    'a/b',
    'é"\'$',
    'a.b',
    'a@b',
    '-a',
    'a..b',
    'a b',
    'a~',
    'a/',
    '/a',
    'a//b',
    '.a',
    'a/.b',
    'a.',
    'a.lock',
    'a.lock/b',
    'HEAD',
    'a\\b',
    'a*',
    'a[',
    'a:b',
    'a\tb',
    '',
  ];
  for (const name of names) {
    t.is(
      isBranchName(name),
      !execaSync('git', ['check-ref-format', '--branch', name], { reject: false }).failed,
      name,
    );
  }
});
