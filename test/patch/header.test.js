import test from 'ava';
import { tidyMessage } from '../../src/git/commit-object.ts';
import { parsePatchHeader } from '../../src/patch/header.ts';

function read(...lines) {
  const { message, ...rest } = parsePatchHeader(
    `${lines.join('\n')}\n--- a/file\n+++ b/file\n`,
    'fix.patch',
  );
  return { ...rest, message: tidyMessage(message) };
}

test('a mail gives author, date and message, without its diffstat', (t) => {
  const header = read(
    'From 1234abcd Mon Sep 17 00:00:00 2001',
    'From: Zoë Sø <z@example.com>',
    'Date: Sun, 9 Sep 2001 07:16:40 +0530',
    'Subject: [PATCH v2 1/3] [core] A long',
    ' subject',
    'MIME-Version: 1.0',
    '',
    'Body',
    'From: not a header',
    '---',
    ' file | 2 +-',
  );
  t.deepEqual(header, {
    name: 'Zoë Sø',
    email: 'z@example.com',
    date: '1000000000 +0530',
    message: '[core] A long subject\n\nBody\nFrom: not a header\n',
  });
});

test('DEP-3 fields do too, and the other fields stay as text', (t) => {
  const fields = [
    'Description: Short',
    ' Long',
    ' .',
    ' More',
    'Author: "Name" <n@example.com>',
    'Origin: vendor',
    'Last-Update: 2001-09-09',
  ];
  const wanted = {
    name: 'Name',
    email: 'n@example.com',
    date: '999993600 +0000',
    message: 'Short\n\nLong\n\nMore\n\nOrigin: vendor\n',
  };
  t.deepEqual(read(...fields), wanted);
  t.deepEqual(read(...fields.map((line) => `# ${line}\r`)), wanted);
});

test('with no header, the name of the file is the subject', (t) => {
  t.deepEqual(read('Index: file', '====='), { date: undefined, message: 'fix.patch\n' });
  t.deepEqual(read('Some words.', 'Date: soon'), {
    date: undefined,
    message: 'fix.patch\n\nSome words.\n',
  });
});
