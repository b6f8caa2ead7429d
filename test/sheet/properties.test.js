import test from 'ava';
import fc from 'fast-check';
import { Fatal } from '../../src/problem.ts';
import { decodeText } from '../../src/sheet/decode.ts';
import { parsePatchHeader } from '../../src/patch/header.ts';
import { makeEntry, printSheet } from '../../src/sheet/print.ts';
import { parseSeries } from '../../src/patch/series.ts';
import { meaning, parse } from '../helpers/sheets.js';

const options = { seed: Number(process.env.SEED ?? 1), numRuns: 1000 };
const holds = (t, ...parts) => t.notThrows(() => fc.assert(fc.property(...parts), options));

const awkward = fc.constantFrom(
  ' ',
  '\t',
  '\u00a0',
  '\u3000',
  "'",
  '"',
  '\\',
  '#',
  '.',
  '$',
  '-',
  'a',
  'é',
  '😀',
  'merge',
);
const word = fc.string({ unit: awkward, maxLength: 6 });
const noteLine = word.map((text) => `x${text}x`);
const note = fc
  .array(fc.tuple(fc.constantFrom('\n', '\n\n', '\n  '), noteLine), { maxLength: 3 })
  .map((parts) => parts.flat().join('').trim());
const entry = fc.oneof(
  fc.tuple(
    fc.constantFrom('base', 'fixup', 'pick', 'include', 'forbid', 'series'),
    fc.tuple(word),
    note,
  ),
  fc.tuple(fc.constant('merge'), fc.array(word, { minLength: 1, maxLength: 4 }), note),
  fc.tuple(fc.constantFrom('commit', 'pause', '.'), fc.constant([]), note),
);

const scraps = fc.constantFrom(
  '\n',
  '\r',
  '\n  ',
  '\0',
  'base ',
  'exec ',
  'commit',
  '. ',
  '-p',
  '-R',
  'From: ',
  'Date: ',
  'Subject:',
  '=?x?q?',
  '<',
  '>',
  '2020',
);
const junk = fc.oneof(
  fc.string({ unit: fc.oneof(awkward, scraps), maxLength: 40 }).map(Buffer.from),
  fc.uint8Array().map(Buffer.from),
);

/** Undefined if the input was refused with a proper message. */
function unlessRefused(task) {
  try {
    return task();
  } catch (error) {
    if (error instanceof Fatal) return undefined;
    throw error;
  }
}

test('printing and then parsing gives the same sheet', (t) => {
  holds(t, fc.array(entry, { maxLength: 5 }), (entries) => {
    const text = printSheet({
      name: 'pu',
      preamble: '',
      entries: entries.map((parts) => makeEntry(...parts)),
    });
    return JSON.stringify(meaning(parse(text))) === JSON.stringify(entries);
  });
});

test('any input is refused with a message, or keeps its meaning when printed', (t) => {
  holds(t, junk, (bytes) => {
    const sheet = unlessRefused(() => parse(bytes));
    return (
      !sheet || JSON.stringify(meaning(parse(printSheet(sheet)))) === JSON.stringify(meaning(sheet))
    );
  });
});

test('any series is refused with a message, or gives names without spaces', (t) => {
  holds(t, junk, (bytes) => {
    const entries = unlessRefused(() => parseSeries(decodeText(bytes, 'it').text, 'it')) ?? [];
    return entries.every(({ file, strip }) => /^\S+$/.test(file) && Number.isInteger(strip));
  });
});

test('no patch header can break the author line of a commit', (t) => {
  holds(t, junk, (bytes) => {
    const {
      name = '',
      email = '',
      date = '1 +0000',
      message,
    } = parsePatchHeader(bytes.toString(), 'file');
    return (
      /^[^<>\n\0]*$/.test(name + email) && /^\d+ [-+]\d{4}$/.test(date) && !message.includes('\0')
    );
  });
});

test('the longest lines of each awkward kind are parsed or refused', (t) => {
  for (const piece of ['a ', "'", '\\', '" ', ' ']) {
    t.notThrows(() =>
      unlessRefused(() => parse(`merge ${piece.repeat(30_000)}x\n. ${piece.repeat(30_000)}\n`)),
    );
  }
  t.throws(() => parse(`merge ${'a'.repeat(70_000)}`), { message: /64 KiB/ });
});
